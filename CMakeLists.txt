# The ROS 2 package: generates the messages, has cargo build the executables against them, and installs it all.
cmake_minimum_required(VERSION 3.20)
project(flockstep)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB own_interfaces CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${own_interfaces} DEPENDENCIES geometry_msgs std_msgs)

# Nav2's actions are served where its messages are installed. Humble's are left out: their results can give no reason.
set(features ros)
find_package(nav2_msgs QUIET)
if("msg/WaypointStatus.idl" IN_LIST nav2_msgs_IDL_FILES)
  set(features nav2-kilted)
elseif("msg/MissedWaypoint.idl" IN_LIST nav2_msgs_IDL_FILES)
  set(features nav2)
endif()
if(features STREQUAL ros)
  message(STATUS "No nav2_msgs of Jazzy or Kilted: the node will not serve navigate_to_pose and follow_waypoints")
else()
  set(nav2_interfaces lifecycle_msgs/srv/GetState nav2_msgs/action/FollowWaypoints nav2_msgs/action/NavigateToPose)
endif()

include(cmake/cargo.cmake)
build_with_cargo(
  FEATURES ${features}
  OWN ${own_interfaces}
  USES
    ${nav2_interfaces}
    diagnostic_msgs/msg/DiagnosticArray
    geometry_msgs/msg/PoseStamped
    geometry_msgs/msg/PoseWithCovarianceStamped
    geometry_msgs/msg/TwistStamped
    nav_msgs/msg/OccupancyGrid
    nav_msgs/msg/Odometry
    nav_msgs/msg/Path
    rcl_interfaces/msg/Log
    rcl_interfaces/msg/ParameterEvent
    rosgraph_msgs/msg/Clock
    sensor_msgs/msg/LaserScan
    sensor_msgs/msg/PointCloud2
    std_srvs/srv/Trigger
    tf2_msgs/msg/TFMessage
    visualization_msgs/msg/MarkerArray
)

install(PROGRAMS examples/meet.py examples/own_controller.py DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY config launch sim DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE PATTERN flockstep_launch EXCLUDE)
ament_python_install_package(flockstep_launch PACKAGE_DIR launch/flockstep_launch)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
