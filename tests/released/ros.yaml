# What the release offered to other ROS programs, as tests/ros/offer.py finds it.
# A node's later setups list only what differs from its first.
interfaces:
  msg/Packet:
    protocol: 0 uint16
    sender: 1 uint32
    digest: 2 uint64
    payload: 3 sequence<uint8>
  msg/Status:
    header: 0 std_msgs/Header
    name: 1 string
    state: 2 string
    reason: 3 string
    located: 4 boolean
    pose: 5 geometry_msgs/Pose
    radius: 6 double
    length: 7 double
    width: 8 double
    velocity: 9 geometry_msgs/Twist
    wish: 10 geometry_msgs/Twist
    command: 11 geometry_msgs/Twist
    goal: 12 sequence<geometry_msgs/Point>
    mission_time: 13 double
    neighbours: 14 sequence<string>
    rounds: 15 uint32
    consensus_error: 16 double
    barrier_violation: 17 double
    guard_braked: 18 boolean
    latency: 19 double
  srv/LoadMission:
    request:
      path: 0 string
      text: 1 string
    response:
      success: 0 boolean
      message: 1 string
  srv/Release:
    request:
      robot: 0 string
    response:
      success: 0 boolean
      message: 1 string
launch:
  robot.launch.py:
    namespace: ''
    params_file: ''
    name: ''
    fleet: ''
    mission: ''
    map: ''
    use_map_topic: ''
    global_frame: ''
    pose_source: ''
    use_scan: ''
    stamped_cmd_vel: ''
    stamped_nominal: ''
    use_sim_time: ''
    model: ''
    radius: ''
    max_speed: ''
    max_accel: ''
    max_brake: ''
    max_yaw_rate: ''
    odom_timeout: ''
    pose_timeout: ''
    scan_timeout: ''
    wish_timeout: ''
    clock_timeout: ''
    position_error: ''
    command_delay: ''
    brake_delay: ''
    lease: ''
    silence_timeout: ''
    expected_robots: ''
    ramp_commands: ''
    margin: ''
    wall_margin: ''
    deadline: ''
    max_rounds: ''
    improve: ''
    prefer: ''
    odom_topic: odom
    cmd_vel_topic: cmd_vel
    cmd_vel_nominal_topic: cmd_vel_nominal
    pose_topic: pose
    scan_topic: scan
    map_topic: map
    goal_pose_topic: goal_pose
    tf_topic: /tf
    tf_static_topic: /tf_static
  fleet.launch.py:
    mission: null
    params_file: ''
    improve: ''
    prefer: ''
    speed: '1'
    use_sim_time: 'false'
    simulator: 'true'
    rviz: 'false'
  merge.launch.py:
    mission: SHARE/config/missions/merge.yaml
  gazebo.launch.py:
    mission: null
    headless: 'false'
    classic: 'false'
    speed: '1'
    params_file: ''
    rviz: 'false'
nodes:
  robot:
    executable: robot_node
    namespace: ada
    given: {}
    node: /ada/flockstep
    parameters:
      name: {value: ''}
      fleet: {value: fleet}
      mission: {value: ''}
      map: {value: ''}
      use_map_topic: {value: false}
      global_frame: {value: map}
      pose_source: {value: tf, choices: [tf, pose, pose_with_covariance]}
      use_scan: {value: false}
      stamped_cmd_vel: {value: false}
      stamped_nominal: {value: false}
      model: {value: diff_drive, choices: [diff_drive, omni], settable: true}
      radius: {value: 0.22, least: 0.01, most: 10.0, settable: true}
      max_speed: {value: 0.5, least: 0.01, most: 20.0, settable: true}
      max_accel: {value: 2.5, least: 0.01, most: 50.0, settable: true}
      max_brake: {value: 1.0, least: 0.01, most: 50.0, settable: true}
      max_yaw_rate: {value: 2.0, least: 0.01, most: 20.0, settable: true}
      odom_timeout: {value: 0.3, least: 0.02, most: 10.0, settable: true}
      pose_timeout: {value: 2.0, least: 0.02, most: 3600.0, settable: true}
      scan_timeout: {value: 1.0, least: 0.02, most: 10.0, settable: true}
      wish_timeout: {value: 0.5, least: 0.02, most: 10.0, settable: true}
      clock_timeout: {value: 0.5, least: 0.02, most: 60.0, settable: true}
      position_error: {value: 0.03, least: 0.0, most: 5.0, settable: true}
      command_delay: {value: 0.05, least: 0.0, most: 1.0, settable: true}
      brake_delay: {value: 0.1, least: 0.0, most: 5.0, settable: true}
      lease: {value: 0.5, least: 0.1, most: 10.0, settable: true}
      silence_timeout: {value: 0.0, least: 0.0, most: 600.0, settable: true}
      expected_robots: {value: 0, least: 0, most: 1000, settable: true}
      ramp_commands: {value: false, settable: true}
      margin: {value: 0.02, least: 0.0, most: 5.0, settable: true}
      wall_margin: {value: 0.005, least: 0.0, most: 5.0, settable: true}
      deadline: {value: 0.02, least: 0.001, most: 0.045, settable: true}
      max_rounds: {value: 10, least: 1, most: 30, settable: true}
      improve: {value: 0.0, least: 0.0, most: 86400.0, settable: true}
      prefer: {value: short, choices: [short, early, slack], settable: true}
      use_sim_time: {value: false}
    connections:
      publishes:
        /ada/cmd_vel: geometry_msgs/msg/Twist RELIABLE VOLATILE
        /ada/flockstep/path: nav_msgs/msg/Path RELIABLE TRANSIENT_LOCAL
        /ada/flockstep/status: flockstep/msg/Status RELIABLE VOLATILE
        /diagnostics: diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE
        /fleet/all: flockstep/msg/Packet BEST_EFFORT VOLATILE
        /fleet/map: nav_msgs/msg/OccupancyGrid RELIABLE TRANSIENT_LOCAL
        /fleet/markers: visualization_msgs/msg/MarkerArray RELIABLE VOLATILE
        /fleet/missions: flockstep/msg/Packet RELIABLE TRANSIENT_LOCAL
        /parameter_events: rcl_interfaces/msg/ParameterEvent RELIABLE VOLATILE
        /rosout: rcl_interfaces/msg/Log RELIABLE TRANSIENT_LOCAL
      subscribes:
        /ada/cmd_vel_nominal: geometry_msgs/msg/Twist BEST_EFFORT VOLATILE
        /ada/goal_pose: geometry_msgs/msg/PoseStamped RELIABLE VOLATILE
        /ada/odom: nav_msgs/msg/Odometry BEST_EFFORT VOLATILE
        /fleet/all: flockstep/msg/Packet BEST_EFFORT VOLATILE
        /fleet/missions: flockstep/msg/Packet RELIABLE TRANSIENT_LOCAL
        /fleet/to_e23b2122: flockstep/msg/Packet BEST_EFFORT VOLATILE
        /tf: tf2_msgs/msg/TFMessage BEST_EFFORT VOLATILE
        /tf_static: tf2_msgs/msg/TFMessage RELIABLE TRANSIENT_LOCAL
      serves:
        /ada/flockstep/cancel: std_srvs/srv/Trigger
        /ada/flockstep/describe_parameters: rcl_interfaces/srv/DescribeParameters
        /ada/flockstep/forget: flockstep/srv/Release
        /ada/flockstep/get_parameter_types: rcl_interfaces/srv/GetParameterTypes
        /ada/flockstep/get_parameters: rcl_interfaces/srv/GetParameters
        /ada/flockstep/list_parameters: rcl_interfaces/srv/ListParameters
        /ada/flockstep/load_mission: flockstep/srv/LoadMission
        /ada/flockstep/pause: std_srvs/srv/Trigger
        /ada/flockstep/pause_fleet: std_srvs/srv/Trigger
        /ada/flockstep/release: flockstep/srv/Release
        /ada/flockstep/resume: std_srvs/srv/Trigger
        /ada/flockstep/resume_fleet: std_srvs/srv/Trigger
        /ada/flockstep/set_parameters: rcl_interfaces/srv/SetParameters
        /ada/flockstep/set_parameters_atomically: rcl_interfaces/srv/SetParametersAtomically
  robot with every option:
    executable: robot_node
    namespace: ada
    given:
      fleet: crew
      use_map_topic: true
      use_scan: true
      stamped_cmd_vel: true
      stamped_nominal: true
      use_sim_time: true
      pose_source: pose
    node: /ada/flockstep
    connections:
      publishes:
        /ada/cmd_vel: geometry_msgs/msg/TwistStamped RELIABLE VOLATILE
        /crew/all: flockstep/msg/Packet BEST_EFFORT VOLATILE
        /crew/map: nav_msgs/msg/OccupancyGrid RELIABLE TRANSIENT_LOCAL
        /crew/markers: visualization_msgs/msg/MarkerArray RELIABLE VOLATILE
        /crew/missions: flockstep/msg/Packet RELIABLE TRANSIENT_LOCAL
      subscribes:
        /ada/cmd_vel_nominal: geometry_msgs/msg/TwistStamped BEST_EFFORT VOLATILE
        /ada/map: nav_msgs/msg/OccupancyGrid RELIABLE TRANSIENT_LOCAL
        /ada/pose: geometry_msgs/msg/PoseStamped BEST_EFFORT VOLATILE
        /ada/scan: sensor_msgs/msg/LaserScan BEST_EFFORT VOLATILE
        /clock: rosgraph_msgs/msg/Clock BEST_EFFORT VOLATILE
        /crew/all: flockstep/msg/Packet BEST_EFFORT VOLATILE
        /crew/missions: flockstep/msg/Packet RELIABLE TRANSIENT_LOCAL
        /crew/to_e23b2122: flockstep/msg/Packet BEST_EFFORT VOLATILE
  robot on a mission:
    executable: robot_node
    namespace: ada
    given:
      mission: errand-1.yaml
      pose_source: pose_with_covariance
    node: /ada/flockstep
    connections:
      subscribes:
        /ada/pose: geometry_msgs/msg/PoseWithCovarianceStamped BEST_EFFORT VOLATILE
  simulator:
    executable: simulator_node
    namespace: ''
    given:
      mission: errand-1.yaml
    node: /simulator
    parameters:
      mission: {value: errand-1.yaml}
      global_frame: {value: map}
      rate: {value: 50.0, least: 1.0, most: 1000.0}
      command_timeout: {value: 0.15, least: 0.05, most: 10.0}
      speed: {value: 1.0, least: 0.01, most: 20.0}
      use_sim_time: {value: false}
    connections:
      publishes:
        /ada/odom: nav_msgs/msg/Odometry RELIABLE VOLATILE
        /bob/odom: nav_msgs/msg/Odometry RELIABLE VOLATILE
        /parameter_events: rcl_interfaces/msg/ParameterEvent RELIABLE VOLATILE
        /rosout: rcl_interfaces/msg/Log RELIABLE TRANSIENT_LOCAL
      subscribes:
        /ada/cmd_vel: geometry_msgs/msg/Twist BEST_EFFORT VOLATILE
        /bob/cmd_vel: geometry_msgs/msg/Twist BEST_EFFORT VOLATILE
      serves:
        /simulator/describe_parameters: rcl_interfaces/srv/DescribeParameters
        /simulator/get_parameter_types: rcl_interfaces/srv/GetParameterTypes
        /simulator/get_parameters: rcl_interfaces/srv/GetParameters
        /simulator/list_parameters: rcl_interfaces/srv/ListParameters
        /simulator/set_parameters: rcl_interfaces/srv/SetParameters
        /simulator/set_parameters_atomically: rcl_interfaces/srv/SetParametersAtomically
  simulator with a clock:
    executable: simulator_node
    namespace: ''
    given:
      mission: errand-1.yaml
      use_sim_time: true
    node: /simulator
    connections:
      publishes:
        /clock: rosgraph_msgs/msg/Clock RELIABLE VOLATILE
  viewer:
    executable: viewer_node
    namespace: ''
    given:
      port: 0
    node: /viewer
    parameters:
      fleet: {value: fleet}
      mission: {value: ''}
      host: {value: 127.0.0.1}
      port: {value: 0, least: 0, most: 65535}
      allow_host: {value: ''}
      use_sim_time: {value: false}
    connections:
      publishes:
        /parameter_events: rcl_interfaces/msg/ParameterEvent RELIABLE VOLATILE
        /rosout: rcl_interfaces/msg/Log RELIABLE TRANSIENT_LOCAL
      subscribes:
        /fleet/map: nav_msgs/msg/OccupancyGrid RELIABLE TRANSIENT_LOCAL
      serves:
        /viewer/describe_parameters: rcl_interfaces/srv/DescribeParameters
        /viewer/get_parameter_types: rcl_interfaces/srv/GetParameterTypes
        /viewer/get_parameters: rcl_interfaces/srv/GetParameters
        /viewer/list_parameters: rcl_interfaces/srv/ListParameters
        /viewer/set_parameters: rcl_interfaces/srv/SetParameters
        /viewer/set_parameters_atomically: rcl_interfaces/srv/SetParametersAtomically
