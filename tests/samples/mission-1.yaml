# Every key of format version 1. Later releases must go on reading this file as it is.
version: 1
map: yard.map
map_resolution: 2
horizon: 400
planning: {cell: 0.35, step: 1.25, slack: 0.1, smooth: false}
defaults: {model: diff_drive, radius: 0.17, max_speed: 0.5, max_accel: 1.0, max_yaw_rate: 1.9}
robots:
  - {name: ada, start: [3, 3, 0.5], goal: [10, 7], depart_after: 10, arrive_by: 190}
  - name: bob
    start: [5, 7]
    goal: [11, 2, 3.14]
    model: omni
    radius: 0.25
    max_brake: 2.5
meetings:
  - {name: handover, robots: [ada, bob], within: 1.2, from: 60, until: 120, duration: 20, line_of_sight: true}
  - {robots: [bob, ada], within: 2, from: 130, until: 140}
timing:
  - {first: ada.arrive, then: bob.arrive, min: 5, max: 60}
  - {first: handover.end, then: meeting2.start}
simulation:
  seed: 7
  sensing_range: 5.0
  position_noise: 0.01
  actuator_lag: 0.05
  clock_skew: 0.02
  network: {loss: 0.1, burst: 0.5, delay: 0.01, jitter: 0.005, duplicates: 0.03, range: 30, while_planning: true}
  faults:
    - {kind: partition, robots: [ada], from: 30, until: 40}
    - {kind: crash, robots: [bob], from: 300}
