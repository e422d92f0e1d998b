# The plugin for Gazebo Harmonic, and Gazebo's half of the relay. They need nothing of ROS.
cmake_minimum_required(VERSION 3.16)
project(flockstep_harmonic C CXX)

find_package(gz-sim8 REQUIRED)
find_package(gz-plugin2 REQUIRED COMPONENTS register)

set(CMAKE_CXX_STANDARD 17)
add_compile_options(-O1 -Wall -Wextra)

add_library(flockstep-systems MODULE plugin.cc)
target_link_libraries(flockstep-systems PRIVATE gz-sim8::core gz-plugin2::register)

add_executable(relay relay.cc)
target_link_libraries(relay PRIVATE gz-transport13::core)
