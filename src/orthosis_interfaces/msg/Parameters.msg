# All parameters of one node: sent at its start and after every change.

std_msgs/Header header
string node
uint32 revision  # how many changes it has taken
string values    # a JSON object
