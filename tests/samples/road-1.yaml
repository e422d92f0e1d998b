# Every key of a mission on a road, in format version 1.
version: 1
horizon: 8
road:
  lanes:
    - {name: main, width: 3.75, centre: [[0, 0], [600, 0]]}
    - name: ramp
      width: 3.5
      centre: [[0, -12], [250, -12], [330, -3.75], [385, -3.75], [430, 0]]
      merges_into: main
      hidden_until: 300
defaults: {model: car, length: 4.6, width: 1.9, lane: main, speed: 25, cooperative: true,
           max_speed: 35, max_accel: 3, max_brake: 6, max_yaw_rate: 0.5}
robots:
  - {name: ada, lane: ramp, start: [200, -12, 0], speed: 22, start_speed: 18}
  - {name: bob, start: [150, 0], cooperative: false, model: car, length: 12, width: 2.5,
     max_speed: 28, max_accel: 1.5, max_brake: 5, max_yaw_rate: 0.3}
  - {name: cy, lane: ramp}
traffic:
  - {cars_per_hour: 900}
  - {lane: ramp, cars_per_hour: 600, speed: 20, speed_spread: 2, cooperative: 0.7, model: car, length: 4, width: 1.7,
     max_speed: 30, max_accel: 2.5, max_brake: 7, max_yaw_rate: 0.6}
simulation: {seed: 1, sensing_range: 150}
