"""What flockstep's plugin does and Gazebo's own systems do not."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry

from bases import CAR, DISC, mission_of
from fleet import seconds
from world import AHEAD, SIDEWAYS, TIME, YAW, YAW_RATE, launch


def hardest(speeds):
    """The greatest change in a tenth of a second, for each second."""
    return abs(speeds[10:] - speeds[:-10]).max() / 0.1


@pytest.mark.parametrize(("accel", "brake"), [(0.5, 2), (2, 0.5)])
def test_backwards_a_rover_speeds_up_and_brakes_at_the_lesser_of_its_limits(lab, accel, brake):
    robot = {"model": "diff_drive", **DISC, "max_accel": accel, "max_brake": brake}
    world, command = launch(lab, mission_of(lab, robot), has_nodes=False), [-99, 0, 0]
    world.drive("ada", command)
    world.run_until("top speed", lambda: world.state("ada")[AHEAD] < -0.495, 30)
    rising, command[0] = world.track("ada")[:, AHEAD], 0
    world.run_until("rest", lambda: world.state("ada")[AHEAD] > -0.001, 30)
    falling = world.track("ada")[len(rising) :, AHEAD]
    assert [hardest(rising), hardest(falling)] == pytest.approx([0.5, 0.5], rel=0.05)
    assert falling.min() > -0.505


@pytest.mark.parametrize(
    ("robot", "command"),
    [
        ({"model": "diff_drive", **DISC}, [0, 0, 9]),
        ({"model": "omni", **DISC}, [0, 0, 9]),
        ({"model": "car", **CAR}, [8, 0, 9]),
    ],
    ids=["rover", "omni", "car"],
)
def test_a_base_turns_at_its_top_rate_and_its_odometry_says_so_at_every_heading(lab, robot, command):
    odometry = lab.record("/ada/odom", Odometry)
    world, top = launch(lab, mission_of(lab, robot), has_nodes=False), robot["max_yaw_rate"]
    world.drive("ada", command)
    world.run_until("a whole turn", lambda: np.unwrap(world.track("ada")[:, YAW])[-1] > 2 * math.pi, 60)
    track = world.track("ada")
    assert track[-1, YAW_RATE] == pytest.approx(top, rel=0.05)
    assert track[:, YAW_RATE].max() < 1.05 * top
    told = [
        (seconds(it.header.stamp), it.twist.twist) for it in list(odometry) if seconds(it.header.stamp) < world.time
    ]
    assert len(told) > 100
    for stamp, twist in told:
        true = [np.interp(stamp, track[:, TIME], track[:, column]) for column in (AHEAD, SIDEWAYS, YAW_RATE)]
        assert [twist.linear.x, twist.linear.y, twist.angular.z] == pytest.approx(true, abs=0.001)


@pytest.mark.parametrize("silence", [[], [math.nan, 0, 0]], ids=["none", "no number"])
def test_a_base_stops_when_its_commands_do(lab, silence):
    world, command = launch(lab, mission_of(lab, {"model": "omni", **DISC}), has_nodes=False), [0.3, 0.4, 0]
    world.drive("ada", command)
    world.run_until("top speed", lambda: world.state("ada")[SIDEWAYS] > 0.39, 30)
    command[:] = silence
    world.run_until("rest", lambda: abs(world.state("ada")[AHEAD:]).max() < 0.001, 2)


def test_the_physics_waits_for_a_slow_node(lab):
    """A fifth of a real second passes between its commands. In simulated time that would trip the watchdog."""
    world, command = launch(lab, mission_of(lab, {"model": "diff_drive", **DISC}), has_nodes=False), [0.5, 0, 0]
    publisher = world.drive("ada", command)
    world.run_until("top speed", lambda: world.state("ada")[AHEAD] > 0.495, 30)
    began, command[:] = len(world.reports), []
    for _ in range(20):
        publisher.publish(Twist(linear=Vector3(x=0.5)))
        time.sleep(0.2)
    world.run_for(0.9)
    assert world.track("ada")[began : began + 90, AHEAD].min() > 0.495
