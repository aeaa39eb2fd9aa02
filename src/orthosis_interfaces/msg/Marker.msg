# An event that the amplifier or the recording marked.
std_msgs/Header header
uint64 sample  # its place in emg/raw
string text
