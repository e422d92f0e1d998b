# What mission-1.yaml cannot hold as well: no version, no plan, a ROS map, notes, anchors and the other faults.
map: room.yaml
horizon: 60
planning: false
x-small: &small {radius: 0.1, max_speed: 0.4}
defaults: {model: omni, radius: 0.2, max_speed: 1, max_accel: 2, max_brake: 3, depart_after: 1, arrive_by: 45}
robots:
  - {<<: *small, name: cart 1, start: [0.5, 3.5], goal: [2.5, 3.5], x-note: the old one}
  - {name: bob, start: [0.5, 4.5, 1], goal: [2.5, 4.5], model: diff_drive, max_accel: 0.8, max_yaw_rate: 1.5}
simulation:
  faults:
    - {kind: blackout, until: 1}
    - {kind: mute, robots: [cart 1], from: 2, until: 3}
    - {kind: deaf, robots: [cart 1, bob], from: 4, until: 5}
    - {kind: hold, robots: [bob], from: 50}
