# Open ground, and the defaults of meetings and rules. errand-plan-1.json and errand-schedule-1.json were written for it.
horizon: 90
defaults: {model: omni, radius: 0.2, max_speed: 1, max_accel: 2}
robots:
  - {name: ada, start: [0, 0], goal: [6, 0]}
  - {name: bob, start: [0, 3], goal: [6, 3]}
meetings:
  - {robots: [ada, bob], within: 2, duration: 3}
timing:
  - {first: ada.depart, then: bob.depart, min: -8, max: 8}
