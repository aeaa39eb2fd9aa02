# What a running calibration asks of the patient and of the orthosis.
# Repeated ten times a second; an empty procedure says that it has ended.

uint8 HELD=0    # the motor is off and a helper holds the limb still
uint8 LOCKED=1  # the orthosis goes to angle and stays there
uint8 TORQUE=2  # the orthosis carries the limb and applies torque on top
uint8 FREE=3    # the orthosis follows with no torque

std_msgs/Header header
string procedure
string instruction
string movement  # such as rest, flex or extend
float64 effort   # share of the patient's maximum
uint8 joint
float64 angle    # rad: where to lock, or where the patient should keep the joint
float64 torque   # N m
float64 load     # kg in the hand
