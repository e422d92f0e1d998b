"""What gazebo.launch.py starts, and what it refuses. Scripts stand in for Gazebo and ros_gz_bridge: neither is run."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from flockstep.msg import Status

from judge import MISSIONS

BUILDING = MISSIONS / "building.yaml"
ROOT = Path(__file__).parents[3]
PROGRAM = """#!/bin/sh
[ "$2" = --versions ] && exec echo {version}
for word; do [ -f "$word" ] && grep config_file "$word"; done
echo "given $* on $GZ_IP"
exec sleep 999
"""


def install(lab, version="8.9.0"):
    files = ["bin/gz", "lib/ros_gz_bridge/parameter_bridge", "share/ament_index/resource_index/packages/ros_gz_bridge"]
    for file in (lab.folder / name for name in files):
        file.parent.mkdir(parents=True)
        file.write_text(PROGRAM.format(version=version))
        file.chmod(0o755)
    for variable, folder in [("PATH", lab.folder / "bin"), ("AMENT_PREFIX_PATH", lab.folder)]:
        lab.environment[variable] = f"{folder}:{lab.environment[variable]}"
    lab.environment.pop("GZ_IP", None)
    lab.environment |= {"TMPDIR": str(lab.folder), "FLOCKSTEP_CACHE": str(lab.folder), "PYTHONUNBUFFERED": "1"}


def test_ros_gz_bridge_is_taken_where_it_is_installed_and_the_nodes_wait_for_the_clock(lab):
    statuses = [lab.record(f"/{name}/flockstep/status", Status) for name in ("ada", "bob", "cleo")]
    install(lab)
    launched = lab.launch("gazebo", mission=BUILDING, plugin=False)
    lab.wait("nodes", lambda: all(own and "clock" in own[-1].reason for own in statuses))
    lab.wait("server, window and bridge", lambda: launched.log().count(" on 127.0.0.1") == 3)
    [world] = lab.folder.glob("flockstep-*/world.sdf")
    assert f"given sim --force-version 8 -s -r {world} on" in launched.log()
    assert f'{{"/**": {{"ros__parameters": {{"config_file": "{world.with_name("bridge.yaml")}"' in launched.log()
    assert "simulator_node" not in launched.log()
    launched.end()
    assert not list(lab.folder.glob("flockstep-*"))
    assert "ros_gz_bridge" in [element.text for element in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")]


def refusal(lab, **arguments):
    launched = lab.launch("gazebo", **{"mission": BUILDING, **arguments})
    assert launched.exit_code() != 0
    assert "[robot_node" not in launched.log()
    return launched.log()


def test_without_harmonic_it_says_what_to_install(lab):
    install(lab, "6.16.0")
    assert "apt install ros-jazzy-ros-gz" in refusal(lab)


def test_a_plugin_that_does_not_build_is_reported_with_its_log(lab):
    install(lab)
    lab.environment["CXX"] = "false"
    said = refusal(lab)
    [log] = lab.folder.glob("gazebo-plugin/*/build.log")
    assert f"did not build; see {log}" in said
    assert "CMake Error" in log.read_text()


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ({"world": BUILDING}, "also give bridge_file"),
        ({"world": BUILDING, "bridge_file": BUILDING, "speed": 2}, "speed does not go with a world of your own"),
        ({"classic": True, "sensors": True}, "sensors does not go with classic:=true"),
        ({"plugin": False, "mission": MISSIONS / "handover.yaml"}, "lidars need Gazebo Harmonic with the plugin"),
        ({"bridge": "rope"}, "is none of auto, ros_gz, relay"),
    ],
)
def test_what_cannot_be_done_is_refused(lab, arguments, problem):
    install(lab)
    assert problem in refusal(lab, **arguments)


def test_an_earlier_record_is_kept(lab):
    install(lab)
    assert "exists" in refusal(lab, record=lab.write("record.jsonl", "kept"))
    assert (lab.folder / "record.jsonl").read_text() == "kept"
