# yaml-language-server: $schema=mission.schema.json
#
# A flockstep mission. Units are metres, seconds and radians.
#   flockstep check THIS_FILE    says what it holds, or what is wrong
#   flockstep run THIS_FILE      plans it, drives it in the simulator and writes flockstep-run/report.html
version: 1

# A ROS map or a MovingAI grid, relative to this file. Without one the robots are on open ground.
{map}

# Everything is over by then.
horizon: {horizon}

# What the robots have in common. Put in your robots' own figures; each robot can override any of them.
defaults:
  model: diff_drive      # omni, if it can slide sideways
  radius: {radius}           # of the disc that covers it
  max_speed: 0.5
  max_accel: 1.0         # max_brake is the same unless you add it
  max_yaw_rate: 1.9

# A place is [x, y] or [x, y, yaw], in the map's frame. RViz's Publish Point tool shows coordinates.
# Its name may stand for it in `start`, `goal` and `at`.
# places: {shelf: [{bob_goal}]}

# Rules of the floor: a polygon with `keep_out: true`, `max_speed` or `one_way: YAW`, or one of Nav2's masks.
# zones:
#   - {name: lobby, polygon: [[0, 0], [4, 0], [4, 3], [0, 3]], max_speed: 0.2}
#   - {keep_out_mask: keepout.yaml}
#   - {speed_mask: speed.yaml}

# A robot without a goal only makes its stops and meetings, and gets out of the way.
robots:
  - name: ada
    start: [{ada_start}, 0]
    # stops: [{name: pick, at: shelf, wait: 5}]   # in order, before the goal; `from` and `until` give a window
    # repeat: 3          # rounds of the whole list
    goal: [{ada_goal}]
  - name: bob
    start: [{bob_start}, 0]
    goal: [{bob_goal}]
    # depart_after: 10   # it waits at its start until then
    # arrive_by: 100     # a deadline

# The planner picks the place of each meeting, unless `at` gives one.
meetings:
  - name: handover
    robots: [ada, bob]
    within: {within}          # between their centres
    duration: 5          # on end; leave it out to stay together from `from` to `until`
    # from: 20
    # until: 90
    line_of_sight: true  # not through a wall

# Events are ROBOT.depart, ROBOT.arrive, ROBOT.STOP.start, ROBOT.STOP.end, MEETING.start and MEETING.end.
# timing:
#   - {first: ada.arrive, then: bob.arrive, min: 5, max: 60}

# What the built-in simulator does to the fleet.
# simulation:
#   seed: 7
#   network: {loss: 0.1, delay: 0.01, jitter: 0.005}
#   localiser: true
#   laser: {range: 8, rate: 10}
#   faults:
#     - {kind: partition, robots: [ada], from: 10, until: 15}
