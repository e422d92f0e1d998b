<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>flockstep</name>
  <version>0.1.0</version>
  <description>A control node for robot fleets: plan paths that meet, commit to time windows, drive without touching.</description>
  <!-- The format demands an address. The project has none, so this one is in a reserved domain. -->
  <maintainer email="none@flockstep.invalid">The flockstep project</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <build_depend>libclang-dev</build_depend>

  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>lifecycle_msgs</depend>
  <!-- Optional: without it, the node does not serve Nav2's actions. -->
  <depend>nav2_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>rcl_interfaces</depend>
  <depend>rosgraph_msgs</depend>
  <depend>sensor_msgs</depend>
  <depend condition="$ROS_DISTRO != humble">service_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>tf2_msgs</depend>
  <depend>unique_identifier_msgs</depend>
  <depend>visualization_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <!-- For rviz:=true and gazebo.launch.py. A robot needs neither: FLOCKSTEP_ON_ROBOT=1 keeps rosdep from them. -->
  <exec_depend condition="$FLOCKSTEP_ON_ROBOT != 1">rviz2</exec_depend>
  <exec_depend condition="$FLOCKSTEP_ON_ROBOT != 1 and $ROS_DISTRO == jazzy">gz_sim_vendor</exec_depend>
  <exec_depend condition="$FLOCKSTEP_ON_ROBOT != 1 and $ROS_DISTRO == jazzy">ros_gz_bridge</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
