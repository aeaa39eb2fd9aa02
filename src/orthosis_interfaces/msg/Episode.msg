# Something that the supervisor answered without a fault.

std_msgs/Header header
string kind       # spasticity
string joint
float64 angle     # rad
float64 velocity  # rad/s, just before the episode
float64 torque    # measured, N m
