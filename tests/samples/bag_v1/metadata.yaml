rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 1467795257
  files:
  - duration:
      nanoseconds: 1467795257
    message_count: 773
    path: bag_v1.mcap
    starting_time:
      nanoseconds_since_epoch: 1797844469941506759
  message_count: 773
  relative_file_paths:
  - bag_v1.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1797844469941506759
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 147
    topic_metadata:
      name: /emg/raw
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/EmgBlock
      type_description_hash: 
        RIHS01_d9f202acb7909e28cac9e70ff7e2b6caa63b0740bdc84d876a4b8e7ded70d4db
  - message_count: 1
    topic_metadata:
      name: /emg/markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Marker
      type_description_hash: 
        RIHS01_4c2e203c7672175d6b3f62a75d31e30c1b4bfa357638dbc38603230deefdb9a3
  - message_count: 147
    topic_metadata:
      name: /emg/activation
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Activation
      type_description_hash: 
        RIHS01_e8890117aa03a9e36466cc2abbf8e5c4f2366651ccb723cdb8007ac7603939ca
  - message_count: 147
    topic_metadata:
      name: /assist/state
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/AssistState
      type_description_hash: 
        RIHS01_a3bc05cdbefef2bf1d1eb59ec2b85d9b3b69703f3674522f29649217ad22d463
  - message_count: 147
    topic_metadata:
      name: /joint_commands
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 147
    topic_metadata:
      name: /joint_states
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/JointState
      type_description_hash: 
        RIHS01_a13ee3a330e346c9d87b5aa18d24e11690752bd33a0350f11c5882bc9179260e
  - message_count: 8
    topic_metadata:
      name: /orthosis/status
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/OrthosisStatus
      type_description_hash: 
        RIHS01_8728d3633642ca50972c0c6fd98b319f6787d8fa938f26bd880e6787724a108a
  - message_count: 7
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
  - message_count: 1
    topic_metadata:
      name: /calibration/cue
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Cue
      type_description_hash: 
        RIHS01_2421a7fdea1a255d709dbac785620861d53258490102286512565647264dd00d
  - message_count: 1
    topic_metadata:
      name: /calibration/current
      offered_qos_profiles: ''
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  - message_count: 8
    topic_metadata:
      name: /orthosis/parameters
      offered_qos_profiles: ''
      serialization_format: cdr
      type: orthosis_interfaces/msg/Parameters
      type_description_hash: 
        RIHS01_2ec99ce3366cb11b49fdc1d3bbdeabd13f6aecbad528e43682b54c601ddebc97
  - message_count: 11
    topic_metadata:
      name: /diagnostics
      offered_qos_profiles: ''
      serialization_format: cdr
      type: diagnostic_msgs/msg/DiagnosticArray
      type_description_hash: 
        RIHS01_5a8a36efb05fb25070fa0fb3810290c0e6cd4862b54a8fb975a1ee8dc55a333e
  version: 8
