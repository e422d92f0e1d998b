# Stand-ins for the packages that no wheel has, with the real ones' fields. Set PACKAGE to the name of one. Its
# definitions are in the folder of that name, and in PACKAGE-RELEASE where releases of ROS differ.
cmake_minimum_required(VERSION 3.20)
project(${PACKAGE})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg action/*.action)
rosidl_generate_interfaces(${PACKAGE} ${interfaces} DEPENDENCIES geometry_msgs)
ament_package()
