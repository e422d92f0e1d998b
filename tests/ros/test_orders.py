"""Clients give a running fleet its work through actions."""

import math
import os
import signal
import sys
from pathlib import Path

import pytest
import yaml
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from ament_index_python.packages import get_package_prefix
from flockstep.action import Meet
from flockstep.srv import LoadMission
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.srv import GetState
from rclpy.action import ActionClient

from fleet import ROVER, Fleet, seconds, write_map
from lab import LATCHED

nav2 = pytest.importorskip("nav2_msgs.action", reason="SKIPPED: nav2_msgs is not installed, so no action is tested")

# Six metres by five, with a block from (2.5, 2) to (3.5, 3).
HALL = "............ " * 4 + ".....##..... " * 2 + "............ " * 4
STARTS = {"ada": [1, 1, 0], "bob": [5, 1, 3], "cy": [1, 4, 0]}


def roster(lab, names):
    robots = [{"name": name, "start": STARTS[name]} for name in names]
    text = {
        "map": write_map(lab, "hall", HALL, 0.5),
        "places": {"dock": [4.5, 3.5]},
        "defaults": ROVER,
        "robots": robots,
    }
    mission, fleet = lab.write("mission.yaml", yaml.safe_dump(text)), Fleet(lab, names)
    fleet.simulate(mission)
    return fleet, mission


def pose(x, y, yaw=0.0, frame="map"):
    stamped = PoseStamped()
    stamped.header.frame_id = frame
    stamped.pose.position.x, stamped.pose.position.y = float(x), float(y)
    stamped.pose.orientation.z, stamped.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return stamped


class Client:
    def __init__(self, lab, kind, name):
        self.lab, self.kind, self.client = lab, kind, ActionClient(lab.node, kind, name)

    def send(self, **fields):
        """Returns the goal's handle, whose `feedback` grows."""
        self.lab.wait("the server", self.client.server_is_ready)
        feedback = []
        sent = self.client.send_goal_async(self.kind.Goal(**fields), lambda message: feedback.append(message.feedback))
        handle = self.answer(sent)
        assert handle.accepted
        handle.feedback = feedback
        return handle

    def answer(self, future):
        self.lab.wait("an answer", future.done)
        return future.result()

    def result(self, handle, status):
        answer = self.answer(handle.get_result_async())
        assert answer.status == status, answer.result
        return answer.result


def test_three_robots_take_trips_and_a_meeting_through_a_cancel_and_a_restart(lab):
    fleet, mission = roster(lab, STARTS)
    navigator = Client(lab, nav2.NavigateToPose, "/ada/navigate_to_pose")
    follower = Client(lab, nav2.FollowWaypoints, "/cy/follow_waypoints")
    meeter = Client(lab, Meet, "/ada/flockstep/meet")
    statuses = lab.record("/ada/navigate_to_pose/_action/status", GoalStatusArray, LATCHED)
    fleet.start(mission=mission)
    lab.wait("active", lambda: lab.call("/ada/bt_navigator/get_state", GetState).current_state.label == "active")
    assert lab.call("/ada/lifecycle_manager_navigation/is_active").success

    # The last waypoint, and then a loop of all three.
    patrol = follower.send(poses=[pose(1, 3), pose(2, 4), pose(2, 3.2, 1)], goal_index=2, number_of_loops=1)
    replaced = navigator.send(pose=pose(5.5, 4.5))
    fleet.wait_to_move("ada")
    cancelled = navigator.send(pose=pose(4.2, 0.5))
    assert "replaced" in navigator.result(replaced, GoalStatus.STATUS_ABORTED).error_msg
    fleet.wait_to_move("ada", 0.1)
    assert navigator.answer(cancelled.cancel_goal_async()).goals_canceling
    navigator.result(cancelled, GoalStatus.STATUS_CANCELED)
    fleet.assert_stand("ada")
    assert fleet.position("ada")[0] < 4

    trip = navigator.send(pose=pose(0.7, 0.7, 1.5))
    assert navigator.result(trip, GoalStatus.STATUS_SUCCEEDED).error_code == 0
    assert math.dist(fleet.position("ada"), (0.7, 0.7)) <= 0.15
    turn = fleet.odometry["ada"][-1].pose.pose.orientation
    assert math.cos(2 * math.atan2(turn.z, turn.w) - 1.5) > math.cos(0.12)
    assert trip.feedback[0].distance_remaining > 0.3 > trip.feedback[-1].distance_remaining
    ends = [GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_SUCCEEDED]
    lab.wait("the statuses", lambda: [goal.status for goal in statuses[-1].status_list] == ends)

    meeting = meeter.send(robots=["ada", "bob"], within=1.0, duration=3.0, place="dock")
    promise = lab.wait("the promise", lambda: meeting.feedback)[0]
    assert math.dist((promise.place.x, promise.place.y), (4.5, 3.5)) < 1
    fleet.wait_to_move("bob")
    fleet.nodes["bob"].end(signal.SIGKILL)
    fleet.start("bob", mission=mission)
    held = meeter.result(meeting, GoalStatus.STATUS_SUCCEEDED)
    window = (seconds(promise.window_start), seconds(held.window_end))
    assert held.held
    lab.wait("3 s together", lambda: fleet.longest_meeting("ada", "bob", within=1.0, between=window) >= 2.9)

    assert not follower.result(patrol, GoalStatus.STATUS_SUCCEEDED).missed_waypoints
    waypoints = [feedback.current_waypoint for feedback in patrol.feedback]
    assert [now for before, now in zip([None, *waypoints], waypoints, strict=False) if now != before] == [2, 0, 1, 2]
    assert all(fleet.clearance("cy", place, place) + ROVER["radius"] <= 0.15 for place in [(1, 3), (2, 4), (2, 3.2)])
    assert fleet.least_gap() > 0

    # A node that has restarted knows none of the old goals, and takes new ones.
    fleet.nodes["ada"].end()
    lab.wait("the server to go", lambda: not navigator.client.server_is_ready())
    fleet.start("ada", mission=mission)
    navigator.result(navigator.send(pose=pose(3, 4)), GoalStatus.STATUS_SUCCEEDED)
    navigator.result(trip, GoalStatus.STATUS_UNKNOWN)
    assert navigator.answer(trip.cancel_goal_async()).return_code == CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID


def test_a_bad_order_ends_with_its_cause_and_moves_nobody(lab):
    fleet, mission = roster(lab, ["ada", "bob"])
    navigator = Client(lab, nav2.NavigateToPose, "/ada/navigate_to_pose")
    follower = Client(lab, nav2.FollowWaypoints, "/ada/follow_waypoints")
    meeter = Client(lab, Meet, "/ada/flockstep/meet")
    fleet.start(mission=mission)
    fleet.wait_for("arrived")
    # The codes are those of Nav2's ComputePathToPose.
    for goal, code, words in [
        (pose(3, 2.5), 206, "does not fit at (3.00, 2.50)"),
        (pose(30, 2), 204, "(30.00, 2.00)"),
        (pose(2, 1, frame="mars"), 202, "mars"),
        (pose(math.nan, 1), 200, "NaN"),
    ]:
        result = navigator.result(navigator.send(pose=goal), GoalStatus.STATUS_ABORTED)
        assert result.error_code == code
        assert words in result.error_msg
    result = follower.result(follower.send(poses=[pose(2, 1), pose(3, 2.5)]), GoalStatus.STATUS_ABORTED)
    index = "waypoint_index" if os.environ["ROS_DISTRO"] == "kilted" else "index"
    assert [(getattr(it, index), it.error_code) for it in result.missed_waypoints] == [(0, 206), (1, 206)]
    for fields in [{"poses": []}, {"poses": [pose(2, 1)], "number_of_loops": 2**32 - 1}, {"goal_index": 7}]:
        assert "1 to 500 places" in follower.result(follower.send(**fields), GoalStatus.STATUS_ABORTED).error_msg
    for fields, words in [
        ({"robots": ["ada", "bop"]}, "did you mean bob"),
        ({"robots": ["ada", "bob"], "place": "duck"}, "did you mean dock"),
        ({"robots": ["ada", "bob"], "at": [1.0]}, "x and y"),
        ({"robots": ["ada", "bob"], "duration": math.nan}, "duration"),
    ]:
        result = meeter.result(meeter.send(**fields), GoalStatus.STATUS_ABORTED)
        assert not result.held
        assert words in result.message.replace("`", "")
    assert [fleet.position(name) for name in fleet.names] == [(1, 1), (5, 1)]


def test_filters_leave_the_actions_to_nav2_until_they_get_a_mission_and_the_script_then_has_them_meet(lab):
    fleet, mission = roster(lab, ["ada", "bob"])
    navigators = [Client(lab, nav2.NavigateToPose, f"/{name}/navigate_to_pose").client for name in fleet.names]
    fleet.start("ada")
    fleet.start("bob", serve_nav2=False)
    fleet.wait_for("idle", reason="nothing arrives")
    assert not navigators[0].server_is_ready()
    assert lab.call("/ada/flockstep/load_mission", LoadMission, path=mission).success

    script = lab.run(
        "meet", sys.executable, Path(get_package_prefix("flockstep")) / "lib/flockstep/meet.py", "bob", "ada"
    )
    assert script.exit_code() == 0
    assert "bob and ada meet at (" in script.log()
    assert script.log().endswith("the meeting is done\n")
    assert fleet.longest_meeting("ada", "bob", within=1.2, between=(0, math.inf)) >= 4.8
    assert [navigator.server_is_ready() for navigator in navigators] == [True, False]
