"""The exported bodies and the bridge, without flockstep's nodes."""

import math

import numpy as np
import pytest
from nav_msgs.msg import Odometry

from bases import CAR, DISC, mission_of
from fleet import mission_text, write_map
from world import AHEAD, PLACE, YAW_RATE, launch


@pytest.mark.parametrize(
    ("robot", "turn"),
    [
        ({"model": "diff_drive", **DISC}, [0.3, 0, 1.0]),
        ({"model": "diff_drive", **DISC, "radius": 0.8, "max_speed": 2, "max_accel": 3, "max_brake": 4}, [-1, 0, -0.5]),
        ({"model": "omni", **DISC}, [0.2, -0.3, 0.3]),
        ({"model": "car", **CAR}, [10, 0, 0.1]),
    ],
    ids=["rover", "large rover", "omni", "car"],
)
def test_a_base_obeys_keeps_its_limits_and_brakes_as_the_nodes_assume(lab, is_classic, robot, turn):
    world = launch(lab, mission_of(lab, robot), has_nodes=False, classic=is_classic)
    command, top = [99, 0, 0], robot["max_speed"]
    odometry = lab.record("/ada/odom", Odometry, 1)
    world.drive("ada", command)
    world.run_until("top speed", lambda: world.state("ada")[AHEAD] > 0.99 * top, 30)
    world.run_for(0.5)
    command[:] = [0, 0, 0]
    world.run_until("rest", lambda: abs(world.state("ada")[AHEAD]) < 0.001, 30)

    track = world.track("ada")
    speeds = track[:, AHEAD]
    assert speeds.max() < 1.01 * top
    assert (speeds[10:] - speeds[:-10]).max() / 0.1 < 1.05 * robot["max_accel"]
    braking = track[np.flatnonzero(speeds > 0.999 * speeds[speeds > 0.99 * top].mean())[-1] :]
    # The node's default brake_delay is 0.1 s.
    assert math.dist(braking[0, PLACE], braking[-1, PLACE]) < top**2 / (2 * robot["max_brake"]) + 0.1 * top
    place = odometry[-1].pose.pose.position
    assert (odometry[-1].header.frame_id, place.y) == ("map", pytest.approx(0, abs=0.05))

    command[:] = turn
    world.run_until("the turn", lambda: abs(world.state("ada")[AHEAD] - turn[0]) < 0.03 * top, 30)
    world.run_for(1)
    assert world.state("ada")[YAW_RATE] == pytest.approx(turn[2], rel=0.15)
    assert world.state("ada")[AHEAD:YAW_RATE] == pytest.approx(turn[:2], abs=0.02 * top)
    assert not world.contacts()


def test_gazebo_reports_a_robot_that_hits_another_or_a_wall(lab, is_classic):
    robots = {"ada": ([0.5, 0.5, 0], [0.5, 0.5]), "bob": ([1.2, 0.5, 0], [1.2, 0.5]), "cy": ([1, 1.5, 1.57], [1, 1.5])}
    mission = lab.write("mission.yaml", mission_text(robots, map=write_map(lab, "room", "### ... ...", 1)))
    world = launch(lab, mission, has_nodes=False, classic=is_classic)
    world.run_for(0.5)
    assert not world.contacts()
    for name in ("ada", "cy"):
        world.drive(name, [0.3, 0, 0])
    world.run_until("contacts", lambda: world.contacts() >= {("ada", "bob"), ("cy", "the-walls")}, 30)
    lab.wait("a warning", lambda: "ada touches bob" in world.process.log())
    assert world.process.end() == 0
