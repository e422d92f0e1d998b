"""The profiles, as robot.launch.py hands them to the node, and Nav2's lines."""

from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_share_directory
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from sensor_msgs.msg import PointCloud2

from fleet import LENIENT
from rover import Flaws, Rover
from stand import Feed
from test_parameters import get, start_with

SHARE = Path(get_package_share_directory("flockstep"))
PROFILES = ["diff_drive_controller", "turtlebot3_burger", "turtlebot3_waffle", "turtlebot4"]


@pytest.mark.parametrize("name", PROFILES)
def test_a_node_takes_all_of_a_profile_and_drives_a_base_with_it(lab, name):
    profile = yaml.safe_load((SHARE / f"config/profiles/{name}.yaml").read_text())["/**"]["ros__parameters"]
    rover, wish = Rover(lab, Flaws(delay=0.02)), Twist(linear=Vector3(x=0.1))
    Feed(lab, "/ada/cmd_vel_nominal", TwistStamped(twist=wish) if profile["stamped_nominal"] else wish)
    node = lab.launch("robot", namespace="ada", profile=name, **LENIENT)
    assert get(lab, *profile) == list(profile.values())
    assert get(lab, "use_scan", "steer") == [True, True]
    lab.wait("the robot to drive", lambda: rover.x > 0.05)
    assert "ignored" not in node.log()


@pytest.mark.parametrize("section", ["/**", "/**/flockstep", "/ada/flockstep"])
def test_params_file_overrides_a_profile_and_an_argument_overrides_both(lab, section):
    file = lab.write("ada.yaml", yaml.safe_dump({section: {"ros__parameters": {"radius": 0.4, "max_speed": 0.1}}}))
    lab.launch("robot", namespace="ada", profile="turtlebot4", params_file=file, radius=1, name="007", global_frame="y")
    assert get(lab, "max_accel", "max_speed", "radius", "name", "global_frame") == [0.9, 0.1, 1.0, "007", "y"]


def test_an_unknown_profile_is_refused_with_the_list(lab):
    launch = lab.launch("robot", profile="turtlebot3")
    assert launch.exit_code() != 0
    assert ", ".join(PROFILES) in launch.log()


def test_nav2s_lines_name_the_topics_that_the_node_has(lab):
    nav2 = yaml.safe_load((SHARE / "config/nav2.yaml").read_text().replace("<robot_namespace>", "/ada"))
    Rover(lab, Flaws(), is_stamped=False)
    start_with(lab)
    nominal = nav2["collision_monitor"]["ros__parameters"]["cmd_vel_out_topic"]
    lab.wait("the node to subscribe", lambda: lab.node.count_subscribers(f"/ada/{nominal}"))
    for costmap in ["local_costmap", "global_costmap"]:
        parameters = nav2[costmap][costmap]["ros__parameters"]
        assert parameters["plugins"][-2:] == ["robots_layer", "inflation_layer"]
        clouds = lab.record(parameters["robots_layer"]["robots"]["topic"], PointCloud2)
        assert [field.name for field in lab.next(clouds, 1)[0].fields] == ["x", "y", "z"]
