"""The launch files, and the node under the real `ros2` command."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from geometry_msgs.msg import Twist

import launcher
from fleet import Fleet, is_zero, mission_text
from stand import SPEED, Stand
from test_parameters import get

ROOT = Path(__file__).parents[2]
BUILDING = str(ROOT / "config/missions/building.yaml")


def ros2(lab, *arguments):
    command = lab.run("ros2", "ros2", *arguments)
    assert command.exit_code() == 0, command.log()
    return command.log()


def test_the_fleet_launch_file_runs_a_mission_and_ends_cleanly(lab):
    robots = {"cart 1": ([0, 0, 0], [2, 1]), "2": ([0, 1, 0], [2, 0])}
    fleet = Fleet(lab, ["cart_1", "robot_2"])
    mission = lab.write("a mission.yaml", mission_text(robots))
    launch = lab.launch("fleet", mission=mission, speed=1.5)
    lab.wait("odometry", lambda: all(fleet.odometry.values()))
    fleet.wait_at(cart_1=[2, 1], robot_2=[2, 0])
    assert fleet.least_gap() > 0
    assert launch.end() == 0
    assert launch.log().count("process has finished cleanly") == 3


def test_the_robot_launch_file_joins_a_mission(lab):
    mission = lab.write("mission.yaml", mission_text({"ada": ([0, 0, 0], [1, 0])}))
    fleet = Fleet(lab, ["ada"])
    fleet.simulate(mission)
    lab.launch("robot", namespace="ada", mission=mission)
    fleet.wait_at(ada=[1, 0])


def test_the_robot_launch_file_starts_a_filter_that_the_ros2_tools_can_work(lab):
    stand = Stand(lab)
    stand.node.end()
    wheels = lab.record("/ada/wheels", Twist)
    file = lab.write(
        "ada.yaml", "/**: {ros__parameters: {radius: 0.3, margin: 0.125, odom_timeout: 2, wish_timeout: 2}}"
    )
    lab.launch("robot", namespace="ada", params_file=file, radius=1, name="007", cmd_vel_topic="wheels")
    lab.wait("the wish to pass", lambda: any(twist.linear.x == SPEED for twist in wheels))
    assert get(lab, "radius", "margin", "name") == [1.0, 0.125, "007"]
    if not shutil.which("ros2"):
        pytest.skip("NOT TESTED: ros2 param, service and topic, since there is no ros2 command on the PATH")

    def param(verb, *arguments):
        # Without its daemon, which would outlive the test, ros2 gives up if discovery is slow.
        def attempt():
            command = lab.run(
                "param", "ros2", "param", verb, "--no-daemon", "--spin-time=2", "/ada/flockstep", *arguments
            )
            return command.exit_code() == 0 and command.log()

        return lab.wait(f"ros2 param {verb}", attempt)

    dumped = param("dump")
    assert all(line in dumped for line in ["radius: 1.0", "margin: 0.125", "name: '007'"])
    assert "successful" in param("set", "max_speed", "1")
    assert "must be between" in param("set", "max_speed", "0")
    assert "Max value: 20.0" in param("describe", "max_speed")

    assert "success=True" in ros2(lab, "service", "call", "/ada/flockstep/pause", "std_srvs/srv/Trigger")
    lab.wait("a zero command", lambda: is_zero(wheels[-1]))
    echoed = ros2(lab, "topic", "echo", "--no-daemon", "--once", "/ada/flockstep/status", "flockstep/msg/Status")
    assert "state: paused" in echoed


def test_the_fleets_arguments_override_params_file(lab):
    mission = lab.write("mission.yaml", mission_text({"ada": ([0, 0, 0], [1, 0])}))
    file = lab.write("ada.yaml", "ada: {flockstep: {ros__parameters: {improve: 9.0, margin: 0.125}}}")
    lab.launch("fleet", mission=mission, params_file=file, improve=2, prefer="short", simulator=False)
    assert get(lab, "improve", "prefer", "margin", "use_sim_time") == [2.0, "short", 0.125, False]


def test_rviz_is_declared_and_gets_the_fleets_view_the_clock_and_the_first_robots_goals(monkeypatch):
    monkeypatch.setattr(launcher, "get_package_prefix", lambda package: "/prefix")
    started = launcher.actions("fleet.launch.py", mission=BUILDING, rviz="true", speed="2")
    [rviz] = [program.cmd for program in started if program.name == "rviz2"]
    assert rviz[:2] == [Path("/prefix/lib/rviz2/rviz2"), "-d"]
    assert "Visualization Manager" in yaml.safe_load(Path(rviz[2]).read_text())
    assert "/goal_pose:=/ada/goal_pose" in rviz
    assert yaml.safe_load(rviz[-1].read_text()) == {"/**": {"ros__parameters": {"use_sim_time": True}}}
    assert "rviz2" in [element.text for element in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")]


@pytest.mark.parametrize(
    ("file", "arguments", "problem"),
    [
        ("fleet", {"mission": "/no/such.yaml"}, "cannot be read"),
        ("fleet", {"mission": ROOT / "config/maps/building.yaml"}, "is not a mission"),
        ("fleet", {"mission": BUILDING, "params_file": "/no/such.yaml"}, "params_file: there is no file"),
        ("merge", {"speed": "fast"}, "speed: 'fast' is not a number"),
        ("merge", {"viewer": "yes"}, "viewer: 'yes' is none of true, false"),
        ("robot", {"params_file": "/no/such.yaml"}, "params_file: there is no file"),
    ],
)
def test_a_launch_with_a_wrong_argument_starts_nothing_and_says_why(lab, file, arguments, problem):
    launch = lab.launch(file, **arguments)
    assert launch.exit_code() != 0
    assert problem in launch.log()
    assert "process" not in launch.log().replace("subprocess", "")
