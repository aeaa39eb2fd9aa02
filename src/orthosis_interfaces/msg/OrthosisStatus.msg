# The safety supervisor's state: sent on every change, and five times a second.

uint8 DISABLED=0
uint8 ENABLED=1
uint8 FAULT=2

std_msgs/Header header
uint8 state
string cause         # the fault's code; when disabled, what would refuse an enable
string message
string remedy
string device        # empty while none is connected
bool simulated
string[] joints
float64[] range_min  # the patient's range per joint, rad
float64[] range_max
