"""The files that the relay refuses. It does so before it needs Gazebo."""

import sys
from pathlib import Path

import pytest
import yaml
from ament_index_python.packages import get_package_share_directory

CLOCK = {"ros_type_name": "rosgraph_msgs/msg/Clock", "gz_type_name": "gz.msgs.Clock", "direction": "GZ_TO_ROS"}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("[", "is not YAML"),
        ("a: b", "must be a list of topics"),
        (yaml.safe_dump([CLOCK]), "entry 1: give either topic_name"),
        (yaml.safe_dump([{**CLOCK, "topic": "/clock"}]), "does not know the key topic"),
        (yaml.safe_dump([{**CLOCK, "topic_name": "/c", "direction": "BIDIRECTIONAL"}]), "Use ros_gz_bridge, or one of"),
        (yaml.safe_dump([{**CLOCK, "topic_name": "a b"}]), "Invalid topic name"),
    ],
)
def test_a_file_that_the_relay_cannot_follow_ends_it_with_the_cause(lab, text, problem):
    script = Path(get_package_share_directory("flockstep")) / "sim/harmonic/relay.py"
    relay = lab.run("relay", sys.executable, script, lab.write("bridge.yaml", text), "--gazebo-half", "true")
    assert relay.exit_code() == 1
    assert problem in relay.log()
    assert "Traceback" not in relay.log()
