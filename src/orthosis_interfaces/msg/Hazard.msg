# A node's reason why the motor must not run. It stands until the same source
# sends an empty cause.

std_msgs/Header header
string source
string cause
string message
string remedy
