# Ada brings a parcel across a warehouse to Bob, who takes it to the dock. A pallet that the map lacks blocks her aisle,
# and a picker walks across her way.
map: ../maps/warehouse.map
map_resolution: 0.5
horizon: 120
places: {shelves: [1.5, 4], dock: [10.5, 1.5], charger: [10.5, 6.8]}
defaults: {model: diff_drive, radius: 0.22, max_speed: 0.6, max_accel: 1.0, max_yaw_rate: 1.9}
robots:
  - {name: ada, start: shelves, goal: charger}
  - {name: bob, start: charger, goal: dock, arrive_by: 100}
meetings:
  - {name: handover, robots: [ada, bob], at: [10, 4], within: 1.0, from: 0, until: 80, duration: 3}
timing:
  - {first: handover.end, then: bob.arrive}

simulation:
  localiser: true
  people:
    - {name: picker, path: [[8.2, 1], [8.2, 7]], speed: 0.8, from: 9, wait: 2, repeat: true}
  boxes:
    - {name: pallet, at: [6.8, 4], size: [0.8, 1.6]}
