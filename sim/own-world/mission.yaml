# Two robots of yard.sdf swap places. Their size and limits must be true of its model.
horizon: 60
defaults: {model: diff_drive, radius: 0.3, max_speed: 0.5, max_accel: 1.0, max_yaw_rate: 1.5}
robots:
  - {name: ada, start: [-1.5, 0, 0], goal: [1.5, 0]}
  - {name: bob, start: [1.5, 0, 3.14], goal: [-1.5, 0]}
