"""Lidars, wheel odometry, tf, people and boxes, as ROS hears of them."""

import math

import numpy as np
import pytest
from flockstep.msg import Status
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from bases import DISC, mission_of
from fleet import seconds
from world import TIME, YAW, X, Y, launch

ROVER = {"model": "diff_drive", **DISC}


def flat(position, orientation):
    return np.array([position.x, position.y, 2 * math.atan2(orientation.z, orientation.w)])


def joined(frame, pose):
    turned = complex(*pose[:2]) * np.exp(1j * frame[2])
    return frame + np.array([turned.real, turned.imag, pose[2]])


def tree(message):
    return {
        (it.header.frame_id, it.child_frame_id): flat(it.transform.translation, it.transform.rotation)
        for it in message.transforms
    }


@pytest.mark.parametrize(("model", "command"), [("diff_drive", [0.4, 0, 0.3]), ("omni", [0.2, -0.3, 0.3])])
def test_wheel_odometry_starts_at_zero_and_tf_leads_from_the_map_to_the_robot(lab, model, command):
    odometry, transforms, start = lab.record("/ada/odom", Odometry), lab.record("/tf", TFMessage), [9, 2, 1]
    mission = mission_of(lab, {**DISC, "model": model, "start": start}, simulation={"localiser": {"error": 0.1}})
    world = launch(lab, mission, has_nodes=False)
    first = lab.wait("odometry", lambda: odometry and transforms and odometry[0])
    assert (first.header.frame_id, first.child_frame_id) == ("ada/odom", "ada/base_link")
    assert flat(first.pose.pose.position, first.pose.pose.orientation) == pytest.approx([0, 0, 0], abs=0.002)
    world.drive("ada", command)
    world.run_until("an arc", lambda: world.state("ada")[YAW] > 2.5, 30)
    track, errors = world.track("ada"), []
    for message in (it for it in list(transforms) if seconds(it.transforms[0].header.stamp) < world.time):
        true = [
            np.interp(seconds(message.transforms[0].header.stamp), track[:, TIME], track[:, k]) for k in (X, Y, YAW)
        ]
        counted = tree(message)["ada/odom", "ada/base_link"]
        assert joined(start, counted) == pytest.approx(true, abs=0.05)
        errors.append(math.dist(joined(tree(message)["map", "ada/odom"], counted)[:2], true[:2]))
    # What `flockstep check` gives as the greatest error: 0.1 + 0.25 (0.02 + 0.02 + 0.02 (0.25 + 0.2)).
    assert 0.02 < max(errors) < 0.11225


def test_with_a_localiser_of_ones_own_the_node_waits_for_it(lab):
    statuses = lab.record("/ada/flockstep/status", Status)
    launch(lab, mission_of(lab, ROVER), own_localiser=True)
    lab.wait("the reason", lambda: statuses and "no transform from `map` to `ada/odom`" in statuses[-1].reason)


def test_a_lidar_sees_a_persons_legs_and_a_box_while_it_is_there(lab):
    scans, transforms = lab.record("/ada/scan", LaserScan), lab.record("/tf", TFMessage)
    simulation = {
        "laser": {"rays": 361, "field_of_view": math.pi, "noise": 0},
        "boxes": [{"at": [12, 0], "size": 1, "from": 1, "until": 3}],
        "people": [{"path": [[9, 4], [9, -4]], "speed": 1}],
    }
    world, command = launch(lab, mission_of(lab, ROVER, simulation=simulation), has_nodes=False), [0, 0, 0]

    def ahead():
        return scans[-1].ranges[180]

    lab.wait("a scan", lambda: scans and transforms)
    world.run_for(1.5)
    assert ("ada/base_link", scans[-1].header.frame_id) in tree(transforms[-1])
    assert (scans[-1].angle_min, scans[-1].angle_increment) == pytest.approx((-math.pi / 2, math.pi / 360))
    # The legs, of radius 0.075 m, are 0.1125 m to each side of the person's centre.
    assert min(scans[-1].ranges) == pytest.approx(4 - 0.1125 - 0.075, abs=0.03)
    assert ahead() == math.inf

    # A nudge starts their clock.
    command[0] = 0.1
    world.drive("ada", command)
    world.run_until("the person", lambda: world.reports[-1]["people"]["person-1-person1"][1] < 4, 30)
    command[0] = 0
    world.run_until("the box", lambda: ahead() < 8, 3)
    assert ahead() == pytest.approx(11.5 - world.state("ada")[X], abs=0.02)
    world.run_until("the box to go", lambda: ahead() == math.inf, 3)
    began = next(it["time"] for it in world.reports if it["people"]["person-1-person1"][1] < 4)
    there = [seconds(scan.header.stamp) - began for scan in list(scans) if scan.ranges[180] < 8]
    assert [there[0], there[-1]] == pytest.approx([1.05, 2.95], abs=0.11)

    world.run_for(2)
    assert math.dist(world.reports[-1]["people"]["person-1-person1"], world.state("ada")[X:YAW]) == pytest.approx(
        0.425, abs=0.006
    )
    assert min(scans[-1].ranges) < 0.425
