# The robots' odometry starts at zero, so their poses locate them. Gazebo gives those in a frame named after the world.
/**:
  ros__parameters:
    pose_source: pose
    global_frame: yard
