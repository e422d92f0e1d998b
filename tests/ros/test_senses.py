"""Lasers and localisers over real DDS, and what the node tells RViz and Nav2 of them."""

import math
import signal
import struct

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from flockstep.msg import Packet
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from sensor_msgs.msg import LaserScan, PointCloud2
from visualization_msgs.msg import Marker, MarkerArray

from fleet import RADIUS, Fleet, mission_text
from lab import BEST_EFFORT, LATCHED
from stand import Stand

ANGLES = np.radians(np.arange(360))


def add_laser(lab, fleet, name, people=()):
    """At the robot's centre. It sees the other robots, and people of 0.25 m."""
    publisher = lab.node.create_publisher(LaserScan, f"/{name}/scan", BEST_EFFORT)

    def scan():
        odometry = fleet.odometry[name][-1]
        pose = odometry.pose.pose
        directions = ANGLES + 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        ranges = np.full(len(ANGLES), np.inf)
        robots = [(fleet.position(other), RADIUS) for other in fleet.names if other != name]
        for (x, y), radius in robots + [(place, 0.25) for place in people]:
            offset = complex(x - pose.position.x, y - pose.position.y) * np.exp(-1j * directions)
            hits = (offset.real > 0) & (abs(offset.imag) < radius)
            ranges[hits] = np.minimum(ranges[hits], offset.real[hits] - np.sqrt(radius**2 - offset.imag[hits] ** 2))
        message = LaserScan(angle_increment=float(ANGLES[1]), range_min=0.05, range_max=12.0, ranges=ranges.tolist())
        message.header.frame_id, message.header.stamp = odometry.child_frame_id, odometry.header.stamp
        publisher.publish(message)

    lab.node.create_timer(0.1, scan)


def with_lasers(lab, robots, people=(), **more):
    mission = lab.write("mission.yaml", mission_text(robots, **more))
    fleet = Fleet(lab, robots)
    fleet.simulate(mission)
    for name in robots:
        add_laser(lab, fleet, name, people)
    return fleet, mission


class Radio:
    """Carries the packets between two nodes that each have a fleet of their own, while it is on."""

    def __init__(self, lab, fleets):
        self.is_on = True
        # The first packet in a fleet is its own node's.
        self.home = {}
        for here, there in (fleets, fleets[::-1]):
            out = lab.node.create_publisher(Packet, f"/{there}/all", BEST_EFFORT)
            lab.node.create_subscription(Packet, f"/{here}/all", self.carrier(here, out), BEST_EFFORT)

    def carrier(self, here, out):
        def carry(packet):
            if self.home.setdefault(packet.sender, here) == here and self.is_on:
                out.publish(packet)

        return carry


def test_a_meeting_is_kept_with_the_radio_off(lab):
    robots = {"ada": ([0, 0, 0], [4, 0]), "bob": ([0, 4, 0], [4, 4])}
    meeting = {"robots": ["ada", "bob"], "within": 1.2, "duration": 3}
    fleet, mission = with_lasers(lab, robots, meetings=[meeting], horizon=60)
    radio = Radio(lab, ["a", "b"])
    for name in robots:
        fleet.start(name, mission=mission, use_scan=True, scan_timeout=2, fleet=name[0])
    fleet.wait_for("driving")
    # To waive the leases takes a few beacons each way. Turning to face each other takes longer than a lease.
    lab.wait("both to set off", lambda: all(math.dist(fleet.position(it), robots[it][0][:2]) > 0.02 for it in robots))
    radio.is_on = False
    cut = fleet.track("ada")[-1, 0]
    assert fleet.distances("ada", "bob")[-1, 1] > 3

    fleet.wait_at(ada=[4, 0], bob=[4, 4])
    assert fleet.longest_meeting("ada", "bob", within=1.2, between=(cut, math.inf)) >= 3
    assert fleet.least_gap() > 0


def test_the_second_of_two_robots_drives_round_the_first_when_that_dies_in_its_way(lab):
    fleet, mission = with_lasers(lab, {"ada": ([3, 0, 0], [3, 0]), "bob": ([0, 0, 0], [6, 0])})
    fleet.start(mission=mission, use_scan=True, scan_timeout=2)
    fleet.wait_to_move("bob", 0.1)
    fleet.nodes["ada"].end(signal.SIGKILL)
    fleet.wait_at(bob=[6, 0])
    assert fleet.least_gap() > 0


def test_rviz_is_shown_the_people_and_nav2_the_other_robots(lab):
    fleet, _ = with_lasers(lab, {"ada": ([0, 0, 0], [0, 0]), "bob": ([2, 1, 0], [2, 1])}, people=[(-1, 2)])
    markers, clouds = lab.record("/fleet/markers", MarkerArray), lab.record("/ada/flockstep/robots", PointCloud2)
    fleet.start("ada", use_scan=True, radius=RADIUS)
    assert lab.wait("a cloud", lambda: clouds)[0].width == 0
    fleet.start("bob", radius=RADIUS)

    cloud = lab.wait("bob's outline", lambda: [cloud for cloud in clouds if cloud.width])[0]
    assert cloud.header.frame_id == "map"
    assert [(field.name, field.offset, field.datatype) for field in cloud.fields] == [
        ("x", 0, 7),
        ("y", 4, 7),
        ("z", 8, 7),
    ]
    points = list(struct.iter_unpack("<3f", bytes(cloud.data)))
    # An outline of 1.07 m, with a point at least every 0.05 m.
    assert len(points) == cloud.width == 22
    assert [math.dist(point[:2], (2, 1)) for point in points] == pytest.approx([RADIUS] * 22, abs=1e-3)

    def people():
        latest = [array.markers for array in markers if any(it.ns == "ada" for it in array.markers)][-1:]
        return [it for all_ in latest for it in all_ if it.ns == "ada/people" and it.type == Marker.CYLINDER]

    (person,) = lab.wait("one track", lambda: found if len(found := people()) == 1 else None)
    assert (person.pose.position.x, person.pose.position.y) == pytest.approx((-1, 2), abs=0.05)


def test_a_robot_starts_from_the_one_pose_that_amcl_published_before_the_node_ran(lab):
    kept = PoseWithCovarianceStamped()
    kept.header.frame_id, kept.header.stamp.sec, kept.pose.pose.position.x = "map", 1000, 5.0
    amcl = lab.node.create_publisher(PoseWithCovarianceStamped, "/ada/pose", LATCHED)
    amcl.publish(kept)
    stand = Stand(lab, frame="odom", pose_source="pose_with_covariance")
    stand.wait_until_driving()
    assert stand.wait_for("filtering").pose.position.x == pytest.approx(5, abs=0.6)

    kept.header.stamp, kept.pose.covariance[7] = stand.odometry.time(), 0.25
    amcl.publish(kept)
    stand.assert_stops("its pose is too doubtful")


def test_a_wrong_setup_is_told_in_the_log_and_the_diagnostics(lab):
    diagnostics = lab.record("/diagnostics", DiagnosticArray)
    stand = Stand(lab)

    def setup():
        return [it for array in diagnostics[-1:] for it in array.status if it.name == "flockstep: ada: setup"]

    (status,) = lab.wait("a warning", lambda: [it for it in setup() if it.message])
    assert status.level == DiagnosticStatus.WARN
    assert status.message.startswith("the radio finds no other robot")
    assert "cmd_vel" not in status.message

    rival = lab.node.create_publisher(Twist, "/ada/cmd_vel", 10)
    lab.wait("the rival", lambda: "cmd_vel is also published by /client" in setup()[0].message)
    assert stand.node.log().count("cmd_vel is also published by /client") == 1
    lab.node.destroy_publisher(rival)
    lab.wait("it to go", lambda: "cmd_vel" not in setup()[0].message)
