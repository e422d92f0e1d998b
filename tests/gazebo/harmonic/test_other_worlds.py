"""Worlds whose robots are driven by Gazebo's own systems."""

import math

import yaml
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry

from bases import DISC, mission_of
from fleet import mission_text, seconds
from judge import AT_GOAL, MISSIONS, START_UP, Judge
from stand import Feed
from world import AHEAD, launch

OWN = MISSIONS.parent / "own-world"


def test_a_mission_runs_in_a_world_of_ones_own(lab):
    files = {"world": "yard.sdf", "bridge_file": "bridge.yaml", "params_file": "parameters.yaml"}
    world = launch(lab, OWN / "mission.yaml", **{argument: OWN / file for argument, file in files.items()})
    judge = Judge(world, OWN / "mission.yaml", {"ada": "tug_1", "bob": "tug_2"})
    judge.drive_to_goals()
    judge.report("own world")


def test_the_world_without_the_plugin_takes_a_robot_to_its_goal(lab):
    odometry = lab.record("/ada/odom", Odometry, 1)
    lab.launch(
        "gazebo", mission=lab.write("m.yaml", mission_text({"ada": ([0, 0, -1], [-1, 0])})), plugin=False, headless=True
    )

    def is_home(message):
        assert seconds(message.header.stamp) < START_UP
        return math.hypot(message.pose.pose.position.x + 1, message.pose.pose.position.y) < AT_GOAL

    lab.wait("the goal", lambda: odometry and is_home(odometry[-1]))


def test_a_base_obeys_stamped_commands_through_a_bridge_file_of_ones_own(lab):
    entry = {"ros_topic_name": "/wheels", "gz_topic_name": "/ada/cmd_vel", "direction": "ROS_TO_GZ"}
    types = {"ros_type_name": "geometry_msgs/msg/TwistStamped", "gz_type_name": "gz.msgs.Twist"}
    topics = lab.write("topics.yaml", yaml.safe_dump([entry | types]))
    world = launch(lab, mission_of(lab, {"model": "diff_drive", **DISC}), has_nodes=False, bridge_file=topics)
    Feed(lab, "/wheels", TwistStamped(twist=Twist(linear=Vector3(x=0.3))))
    world.run_until("it drives", lambda: world.state("ada")[AHEAD] > 0.29, START_UP)
