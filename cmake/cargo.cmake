# Builds the crate with its ROS executables.
#
# r2r generates its bindings from installed messages, and this package's own are not installed yet when cargo runs. So
# they are staged in cargo's target folder, laid out like an install. The stage also lists the few other messages that
# the nodes use: binding whole packages takes several times as long.

set(needed_by_r2r
  action_msgs/msg/GoalStatusArray
  action_msgs/srv/CancelGoal
  builtin_interfaces/msg/Duration
  rcl_interfaces/msg/ParameterType
  rcl_interfaces/srv/DescribeParameters
  rcl_interfaces/srv/GetParameterTypes
  rcl_interfaces/srv/GetParameters
  rcl_interfaces/srv/ListParameters
  rcl_interfaces/srv/SetParameters
  rcl_interfaces/srv/SetParametersAtomically
)

# Since Iron, every service has an event message too.
find_package(service_msgs QUIET)
if(service_msgs_FOUND)
  list(APPEND needed_by_r2r service_msgs/msg/ServiceEventInfo)
endif()

# Sets `result` to the given interfaces and all that they are made of.
function(with_their_parts result)
  set(pending ${ARGN})
  set(found "")
  while(pending)
    list(POP_FRONT pending interface)
    if(interface IN_LIST found)
      continue()
    endif()
    list(APPEND found ${interface})
    string(REGEX MATCH "^[^/]+" package ${interface})
    find_file(idl_of_${interface} "share/${interface}.idl" PATHS ENV AMENT_PREFIX_PATH NO_DEFAULT_PATH)
    if(NOT idl_of_${interface})
      message(FATAL_ERROR "flockstep needs the ROS package ${package}; `rosdep install --from-paths src -i` gets it.")
    endif()
    file(STRINGS "${idl_of_${interface}}" parts REGEX "^#include ")
    list(TRANSFORM parts REPLACE "^#include \"(.*)\\.idl\"$" "\\1")
    list(APPEND pending ${parts})
  endwhile()
  list(SORT found)
  set(${result} ${found} PARENT_SCOPE)
endfunction()

function(build_with_cargo)
  cmake_parse_arguments(ARG "" "FEATURES" "OWN;USES" ${ARGN})
  find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
  if(NOT CARGO)
    message(FATAL_ERROR "flockstep is written in Rust, and cargo was not found. Install Rust with rustup.")
  endif()
  set(target "$ENV{CARGO_TARGET_DIR}")
  if(NOT IS_ABSOLUTE "${target}")
    set(target "${PROJECT_BINARY_DIR}/cargo")
  endif()
  set(stage "${target}/ros")

  with_their_parts(interfaces ${needed_by_r2r} ${ARG_USES})
  set(fingerprint "${interfaces}")
  foreach(file ${ARG_OWN})
    file(SHA1 "${PROJECT_SOURCE_DIR}/${file}" hash)
    string(APPEND fingerprint "${file}${hash}")
    string(REGEX REPLACE "\\.[a-z]+$" "" interface "${PROJECT_NAME}/${file}")
    list(APPEND interfaces ${interface})
  endforeach()

  # r2r keeps its bindings until a path in its environment changes, so the path changes with the messages.
  string(SHA1 fingerprint "${fingerprint}")
  set(package_folders "")
  foreach(interface ${interfaces})
    file(WRITE "${stage}/${fingerprint}/${interface}.idl" "")
    string(REGEX MATCH "^[^/]+" package ${interface})
    list(APPEND package_folders "${stage}/${fingerprint}/${package}/cmake")
  endforeach()
  list(REMOVE_DUPLICATES package_folders)
  list(JOIN package_folders ":" package_folders)

  # Without this package's own install, or sourcing the workspace would rebuild r2r.
  string(REPLACE ":" ";" prefixes "${stage}:$ENV{AMENT_PREFIX_PATH}")
  list(REMOVE_ITEM prefixes "${CMAKE_INSTALL_PREFIX}" "")
  list(JOIN prefixes ":" prefixes)
  # r2r 0.9.7 has no name for Kilted, but has the same code for the releases before and after it.
  string(REPLACE kilted jazzy distro "$ENV{ROS_DISTRO}")
  configure_file(cmake/with-bindings.in "${stage}/with-bindings" @ONLY)
  file(WRITE "${stage}/features" "${ARG_FEATURES}")

  set(libraries "")
  set(copy_headers "")
  foreach(kind generator_c typesupport_c typesupport_introspection_c)
    list(APPEND libraries "$<TARGET_FILE:${PROJECT_NAME}__rosidl_${kind}>")
    list(APPEND copy_headers COMMAND ${CMAKE_COMMAND} -E copy_directory
      "${PROJECT_BINARY_DIR}/rosidl_${kind}/${PROJECT_NAME}" "${stage}/include/${PROJECT_NAME}/${PROJECT_NAME}")
  endforeach()
  add_custom_target(cargo ALL
    ${copy_headers}
    COMMAND ${CMAKE_COMMAND} -E make_directory "${stage}/lib"
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${libraries} "${stage}/lib"
    COMMAND "${stage}/with-bindings" "${CARGO}" build --quiet --release --locked --features ${ARG_FEATURES}
      --target-dir "${target}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    USES_TERMINAL VERBATIM
  )
  add_dependencies(cargo ${PROJECT_NAME})

  file(GLOB nodes CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/src/bin" src/bin/*.rs)
  list(TRANSFORM nodes REPLACE "(.*)\\.rs$" "${target}/release/\\1")
  install(PROGRAMS ${nodes} "${target}/release/flockstep" DESTINATION lib/${PROJECT_NAME})
  install(PROGRAMS "${target}/release/flockstep" DESTINATION bin)
endfunction()
