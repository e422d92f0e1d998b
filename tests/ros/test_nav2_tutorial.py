"""The steps of docs/tutorials/nav2.md that need no robot, with its own file and commands."""

import re
import shlex
import shutil
import warnings
from pathlib import Path

import yaml
from ament_index_python.packages import get_package_prefix
from geometry_msgs.msg import Twist

from fleet import Fleet
from lab import LAUNCH

PAGE = (Path(__file__).parents[2] / "docs/tutorials/nav2.md").read_text()


def blocks(kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", PAGE, re.M | re.S)


def start(lab, fleet, words):
    """Returns a function that gives what the command has printed. Without `ros2`, rclpy stands in for its topics."""
    match words:
        case ["ros2", "topic", "echo", *_] if shutil.which("ros2"):
            # Its daemon would outlive the test.
            command = [*words, "--no-daemon", "--spin-time=5"]
        case _ if shutil.which("ros2"):
            command = words
        case ["ros2", "launch", "flockstep", *rest]:
            command = [*LAUNCH, *rest]
        case ["ros2", "run", package, program, *rest]:
            command = [f"{get_package_prefix(package)}/lib/{package}/{program}", *rest]
        case ["ros2", "topic", "pub", "-r", rate, topic, "geometry_msgs/msg/Twist", values]:
            twist, publisher = Twist(), lab.node.create_publisher(Twist, topic, 1)
            twist.linear.x = yaml.safe_load(values)["linear"]["x"]
            lab.node.create_timer(1 / float(rate), lambda: publisher.publish(twist))
            return str
        case ["ros2", "topic", "echo", topic, "--field", field]:
            statuses = {f"/{name}/flockstep/status": heard for name, heard in fleet.statuses.items()}[topic]
            return lambda: getattr(statuses[-1], field)
        case _:
            raise AssertionError(f"nothing stands in for {words}")
    return lab.run(words[1], "env", f"--chdir={lab.folder}", "PYTHONUNBUFFERED=1", *command).log


def test_two_filters_that_are_driven_at_each_other_stop_face_to_face_and_say_why(lab):
    if not shutil.which("ros2"):
        warnings.warn("NOT TESTED: the tutorial's commands under the real ros2, which is not on the PATH", stacklevel=1)
    (mission,) = blocks("yaml")
    lab.write(mission.split()[1], mission)
    fleet = Fleet(lab, ["ada", "bob"])
    for line in "".join(blocks("console")).splitlines():
        if line.startswith("$ "):
            printed = start(lab, fleet, shlex.split(line[2:]))
        else:
            lab.wait(line, lambda line=line, printed=printed: line.removeprefix("… ") in printed())

    def gap():
        return fleet.position("bob")[0] - fleet.position("ada")[0] - 2 * 0.22

    # Two position errors of 0.03 m and the margin of 0.02 m stay between them.
    lab.wait("a hand's width", lambda: gap() < 0.2)
    lab.next(fleet.odometry["ada"], 100)
    assert fleet.distances("ada", "bob")[:, 1].min() > 2 * 0.22 + 0.06
