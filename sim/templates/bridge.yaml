# For ros_gz_bridge: ros2 run ros_gz_bridge parameter_bridge --ros-args -p config_file:=bridge.yaml
- ros_topic_name: /clock
  gz_topic_name: /world/flockstep-mission/clock
  ros_type_name: rosgraph_msgs/msg/Clock
  gz_type_name: gz.msgs.Clock
  direction: GZ_TO_ROS
{{robots}}
{{senses}}
