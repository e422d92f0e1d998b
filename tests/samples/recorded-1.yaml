# A mission on a CommonRoad scenario, whose planning problem gives the car its start.
horizon: 2
road: scenario.xml
robots: [{name: ego, length: 4.5, width: 1.8, max_speed: 33, max_accel: 3, max_yaw_rate: 0.5}]
simulation: {sensing_range: 150}
