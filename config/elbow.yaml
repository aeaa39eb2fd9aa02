# The elbow orthosis. docs/reference.md lists every parameter.
/**:
  ros__parameters:
    muscles: [biceps, triceps]
    joints: [elbow]

/**/emg_driver:
  ros__parameters:
    source: serial
    emg_port: /dev/ttyACM0

/**/emg_processing:
  ros__parameters:
    mains_hz: 50.0
    envelope: fast
    normalisation: mvc

/**/assist_controller:
  ros__parameters:
    mode: triggered
    assist_torque: 3.0
    assist_speed_deg: 45.0
    arm_weight_torque: 2.0

/**/orthosis_driver:
  ros__parameters:
    orthosis_port: /dev/ttyACM1
    range_min_deg: [0.0]
    range_max_deg: [120.0]
    max_torque: [6.0]
    # The safe state: the motor is off at once.
    fault_ramp: 0.0
