"""The node between Nav2 and the base."""

import math
import signal
import sys
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_prefix
from flockstep.srv import Release
from geometry_msgs.msg import Point, Pose, PoseStamped, PoseWithCovarianceStamped, Twist, Vector3
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from fleet import RADIUS, Fleet, is_zero, mission_text, seconds, write_map
from lab import BEST_EFFORT, LATCHED
from stand import SPEED, Feed, Stand, rotation, transform

BODY = {"radius": RADIUS, "max_accel": 1}


def drive_ahead(lab, name):
    return Feed(lab, f"/{name}/cmd_vel_nominal", Twist(linear=Vector3(x=0.4)))


def filters(lab, **starts):
    fleet = Fleet(lab, starts)
    robots = {name: (start, start[:2]) for name, start in starts.items()}
    fleet.simulate(lab.write("bases.yaml", mission_text(robots)))
    return fleet


def wait_until_blocked(fleet, name, reason):
    fleet.wait_for("filtering", name, reason=reason)
    fleet.lab.wait(f"{name} to halt", lambda: abs(fleet.odometry[name][-1].twist.twist.linear.x) < 0.01)


def test_a_safe_command_passes_unchanged(lab):
    stand = Stand(lab)
    stand.wait_until_driving()
    assert {(twist.linear.x, twist.linear.y, twist.angular.z) for twist in stand.twists(20)} == {(SPEED, 0, 0.125)}
    assert stand.wait_for("filtering").reason == ""


def test_stamped_commands_and_best_effort_odometry_work(lab):
    stand = Stand(lab, odometry_qos=BEST_EFFORT, stamped_cmd_vel=True, stamped_nominal=True)
    stand.wait_until_driving()
    before = seconds(stand.odometry.time())
    command = lab.wait("a fresh stamp", lambda: [c for c in stand.commands[-1:] if seconds(c.header.stamp) > before])[0]
    assert command.header.frame_id == "base_link"
    assert seconds(command.header.stamp) <= seconds(stand.odometry.time())


def test_topics_and_the_node_can_be_remapped(lab):
    stand = Stand(lab)
    stand.wait_until_driving()
    stand.node.end()
    moved = lab.record("/base/cmd", Twist)
    rules = ["odom:=/ada/odom", "cmd_vel_nominal:=/ada/cmd_vel_nominal", "cmd_vel:=/base/cmd", "__node:=guard"]
    lab.start("robot_node", "site/cart", remap=rules, odom_timeout=2, wish_timeout=2)
    lab.wait("the wish to pass", lambda: any(twist.linear.x == SPEED for twist in moved))
    assert "site/cart is paused" in lab.call("/site/cart/guard/pause").message


def test_odometry_alone_is_no_shared_frame_and_tf_makes_it_one(lab):
    stand = Stand(lab, frame="odom")
    stand.odometry.message.pose.pose.position.x = 2.0
    stand.assert_stops("no transform from `map` to `odom`")

    fixed = lab.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    fixed.publish(TFMessage(transforms=[transform("map", "site", 10.0, 0.0, 0.0)]))
    localisation = Feed(lab, "/tf", TFMessage(transforms=[transform("site", "odom", 0.0, 5.0, math.pi / 2)]))
    stand.wait_until_driving()
    # The robot is taken to have driven on since its last odometry, which is along the map's y.
    position = stand.wait_for("filtering").pose.position
    assert position.x == pytest.approx(10, abs=0.1) and 7 <= position.y <= 7.5

    localisation.is_on = False
    stand.assert_stops("the transform from `map` to `odom` is stale")


@pytest.mark.parametrize("source", ["pose", "pose_with_covariance"])
def test_a_pose_topic_locates_the_robot_if_it_is_in_the_shared_frame(lab, source):
    stand = Stand(lab, frame="odom", pose_source=source)
    stand.odometry.message.pose.pose.position.x = 2.0
    stand.assert_stops("no pose has arrived")

    pose = Pose(position=Point(x=-3.0, y=4.0), orientation=rotation(math.pi))
    message = PoseStamped(pose=pose) if source == "pose" else PoseWithCovarianceStamped()
    if source != "pose":
        message.pose.pose = pose
    message.header.frame_id = "odom"
    Feed(lab, "/ada/pose", message)
    stand.assert_stops("the pose is in the frame `odom`")
    message.header.frame_id = "map"
    position = stand.wait_for("filtering").pose.position
    assert math.dist((position.x, position.y), (-3, 4)) < 0.6


def test_robots_driven_at_each_other_stop_short_and_others_may_join_and_leave(lab):
    fleet = filters(lab, ada=[0, 0, 0], bob=[2, 0, math.pi], cy=[1, -2, math.pi / 2])
    fleet.start("ada", "bob", **BODY)
    lab.wait("them to meet", lambda: "bob is here" in fleet.nodes["ada"].log())
    feeds = [drive_ahead(lab, name) for name in ("ada", "bob")]
    fleet.wait_to_move("ada")
    wait_until_blocked(fleet, "ada", "bob is in the way")
    assert fleet.distances("ada", "bob")[-1, 1] < 1

    for feed in feeds:
        feed.message = Twist()
    fleet.assert_stand("ada", "bob")
    standing = fleet.position("ada"), fleet.position("bob")
    fleet.start("cy", **BODY)
    lab.wait("cy to join", lambda: all(f"{name} is here" in fleet.nodes["cy"].log() for name in ("ada", "bob")))
    drive_ahead(lab, "cy")
    fleet.wait_to_move("cy", 1)
    fleet.wait_for("filtering", "cy", reason="in the way")
    lab.next(fleet.odometry["cy"], 100)
    assert (fleet.position("ada"), fleet.position("bob")) == standing

    # A robot that has left is still an obstacle, but holds nobody else up.
    fleet.nodes["bob"].end()
    lab.next(fleet.statuses["ada"], 100)
    feeds[0].message = Twist(linear=Vector3(x=-0.4))
    fleet.wait_to_move("ada", 1)
    assert fleet.least_gap() > 0


def test_a_dead_robot_stops_a_filter_is_an_obstacle_once_released_and_nothing_once_forgotten(lab):
    fleet = filters(lab, ada=[0, 0, 0], bob=[2, 0, 0])
    fleet.start("ada", expected_robots=1, **BODY)
    fleet.wait_for("idle", "ada", reason="waiting for the expected robots")
    fleet.start("bob", **BODY)
    fleet.wait_for("idle", reason="nothing arrives")
    lab.next(fleet.statuses["ada"], 20)
    fleet.nodes["bob"].end(signal.SIGKILL)
    lab.next(fleet.statuses["ada"], 100)
    drive_ahead(lab, "ada")
    wait_until_blocked(fleet, "ada", "bob is silent")
    assert fleet.position("ada")[0] < 0.1

    lab.wait("the release", lambda: lab.call("/ada/flockstep/release", Release, robot="bob").success)
    fleet.wait_to_move("ada", 0.5)
    wait_until_blocked(fleet, "ada", "bob")
    assert fleet.least_gap() > 0

    # The simulator's bases pass through each other.
    assert lab.call("/ada/flockstep/forget", Release, robot="bob").success
    lab.wait("ada to drive on", lambda: fleet.position("ada")[0] > 2)


@pytest.mark.parametrize("source", ["file", "topic"])
def test_a_robot_driven_at_a_wall_of_the_map_stops_short(lab, source):
    fleet = filters(lab, ada=[0.6, 0.75, 0])
    drive_ahead(lab, "ada")
    if source == "file":
        fleet.start(map=write_map(lab, "room", "....#. " * 3, 0.5), **BODY)
    else:
        fleet.start(use_map_topic=True, **BODY)
        fleet.wait_for("stopped", reason="no map has arrived")
        grid = OccupancyGrid(data=[0, 0, 0, 0, 100, 0] * 3)
        grid.header.frame_id, grid.info.width, grid.info.height, grid.info.resolution = "map", 6, 4, 0.5
        server = lab.node.create_publisher(OccupancyGrid, "/ada/map", LATCHED)
        server.publish(grid)
        fleet.wait_for("stopped", reason="not valid")
        grid.info.height = 3
        server.publish(grid)
    fleet.wait_to_move("ada", 0.8)
    wait_until_blocked(fleet, "ada", "wall")
    assert 0 < fleet.clearance("ada", [2, 0], [2.5, 1.5]) < 0.3


def test_a_robot_stops_short_of_what_only_its_laser_sees_and_when_the_laser_fails(lab):
    fleet = filters(lab, ada=[0, 0, 0])
    drive_ahead(lab, "ada")
    fleet.start(use_scan=True, scan_timeout=2, **BODY)
    fleet.wait_for("stopped", reason="no laser scan has arrived")

    # The laser is 0.1 m ahead of the centre and faces backwards. A board stands across x = 1.5.
    mounts = lab.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    mounts.publish(TFMessage(transforms=[transform("ada/base_link", "laser", 0.1, 0.0, math.pi)]))
    laser = lab.node.create_publisher(LaserScan, "/ada/scan", BEST_EFFORT)
    board = {"x": 1.5}

    def scan():
        odometry = fleet.odometry["ada"][-1]
        message = LaserScan(angle_min=math.pi - 1, angle_increment=0.02, range_min=0.05, range_max=8.0)
        message.header.frame_id, message.header.stamp = "laser", odometry.header.stamp
        ahead = board["x"] - 0.1 - odometry.pose.pose.position.x
        message.ranges = [ahead / math.cos(0.02 * ray - 1) for ray in range(101)]
        laser.publish(message)

    scanning = lab.node.create_timer(0.1, scan)
    fleet.wait_to_move("ada", 0.8)
    wait_until_blocked(fleet, "ada", "obstacle")
    assert 0 < fleet.clearance("ada", [1.5, -2], [1.6, 2]) < 0.3

    board["x"] = math.inf
    fleet.wait_to_move("ada")
    scanning.cancel()
    fleet.wait_for("stopped", reason="laser scan is stale")
    assert is_zero(fleet.statuses["ada"][-1].command)


def test_the_example_controller_is_held_back_by_a_robot_in_its_way_and_arrives_once_that_has_left(lab):
    fleet = filters(lab, ada=[0, 0, 0], bob=[1.2, 0, 1.57])
    fleet.start(**BODY)
    script = Path(get_package_prefix("flockstep")) / "lib/flockstep/own_controller.py"
    ada = lab.run("ada-controller", sys.executable, script, "ada", "2", "0")
    wait_until_blocked(fleet, "ada", "bob is in the way")
    bob = lab.run("bob-controller", sys.executable, script, "bob", "1.2", "1")
    assert (ada.exit_code(), bob.exit_code()) == (0, 0)
    fleet.wait_at(ada=[2, 0], bob=[1.2, 1])
    assert fleet.least_gap() > 0
