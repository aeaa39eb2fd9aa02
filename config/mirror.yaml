# Mirror therapy: the other arm's biceps moves the elbow orthosis. docs/reference.md lists every parameter.
/**:
  ros__parameters:
    muscles: [biceps]
    joints: [elbow]
    # The arm that wears the orthosis. The electrodes go on the other.
    side: left

/**/emg_driver:
  ros__parameters:
    source: olimex
    emg_port: /dev/ttyACM0
    emg_baud: 57600
    # As documented. Olimex's own sketch seems to run at 250 Hz; the driver warns if so.
    emg_rate_hz: 256.0

/**/emg_processing:
  ros__parameters:
    mains_hz: 50.0
    envelope: kalman
    envelope_time: 0.025
    # At 10 bits, a quiet channel may not change for a while.
    flat_time: 0.3

/**/assist_controller:
  ros__parameters:
    mode: mirror
    on_threshold: 0.28
    off_threshold: 0.21
    off_time: 0.01
    flexion_time: 7.0
    extension_time: 6.4

/**/orthosis_driver:
  ros__parameters:
    orthosis_port: /dev/ttyACM1
    range_min_deg: [0.0]
    range_max_deg: [120.0]
    max_torque: [6.0]
    # The safe state: the motor is off at once.
    fault_ramp: 0.0

/**/orthosis_sim:
  ros__parameters:
    sim_rate_hz: 256.0
