rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 10194772304
  files:
  - duration:
      nanoseconds: 10194772304
    message_count: 30
    path: bag_v1.db3
    starting_time:
      nanoseconds_since_epoch: 1797833095076098330
  message_count: 30
  relative_file_paths:
  - bag_v1.db3
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1797833095076098330
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 3
    topic_metadata:
      name: /emg/raw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/EmgBlock
      type_description_hash: 
        RIHS01_d9f202acb7909e28cac9e70ff7e2b6caa63b0740bdc84d876a4b8e7ded70d4db
  - message_count: 3
    topic_metadata:
      name: /emg/activation
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Activation
      type_description_hash: 
        RIHS01_e8890117aa03a9e36466cc2abbf8e5c4f2366651ccb723cdb8007ac7603939ca
  - message_count: 3
    topic_metadata:
      name: /assist/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/AssistState
      type_description_hash: 
        RIHS01_6ff1b0452d199a052cd504db69567e72f5d394b32d241842413239778eece1c4
  - message_count: 3
    topic_metadata:
      name: /joint_commands
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 3
    topic_metadata:
      name: /joint_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 3
    topic_metadata:
      name: /orthosis/status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/OrthosisStatus
      type_description_hash: 
        RIHS01_8728d3633642ca50972c0c6fd98b319f6787d8fa938f26bd880e6787724a108a
  - message_count: 3
    topic_metadata:
      name: /orthosis/hazards
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Hazard
      type_description_hash: 
        RIHS01_bd7fa4e2def9c83ae2bc95cb19f1dd8cea8db6f71877593335f9ccc85d3ee53c
  - message_count: 1
    topic_metadata:
      name: /orthosis/episodes
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Episode
      type_description_hash: 
        RIHS01_3a2fae4525a8302f5eed76b5995d505c90e358d10f63f6d4b5159837890cb297
  - message_count: 3
    topic_metadata:
      name: /calibration/cue
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Cue
      type_description_hash: 
        RIHS01_2421a7fdea1a255d709dbac785620861d53258490102286512565647264dd00d
  - message_count: 2
    topic_metadata:
      name: /calibration/current
      offered_qos_profiles: ''
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  - message_count: 3
    topic_metadata:
      name: /diagnostics
      offered_qos_profiles: ''
      serialization_format: cdr
      type: diagnostic_msgs/msg/DiagnosticArray
      type_description_hash: 
        RIHS01_5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e
  version: 8
