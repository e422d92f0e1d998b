"""docs/tutorials/gazebo.md: each `sh` block is run, and must print the lines of the `text` blocks that follow it."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
from test_handover import HANDOVER, check_handover

from judge import Judge
from lab import LAUNCH
from world import World

ROOT = Path(__file__).parents[3]


def steps():
    found = []
    for kind, block in re.findall(
        r"^```(\w+)\n(.*?)^```", (ROOT / "docs/tutorials/gazebo.md").read_text(), re.M | re.S
    ):
        if kind == "sh":
            found.append((block, []))
        else:
            found[-1][1].extend(block.splitlines())
    return found


@pytest.fixture
def display(lab):
    if not shutil.which("Xvfb"):
        pytest.skip("NOT TESTED: Gazebo's window needs Xvfb")
    server = lab.run("display", "Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp")
    lab.environment["DISPLAY"] = ":" + lab.wait("a display", lambda: re.search(r"^\d+$", server.log(), re.M))[0]
    lab.environment.pop("WAYLAND_DISPLAY", None)


def test_the_tutorial_does_what_it_says(lab, display):
    (lab.folder / "src").mkdir()
    (lab.folder / "src/flockstep").symlink_to(ROOT)
    launched, printed = None, ""
    for command, lines in steps():
        is_launch = command.startswith("ros2 launch flockstep ")
        script = command.replace("ros2 launch flockstep", f"exec {shlex.join(LAUNCH)}")
        process = lab.run("step", "env", f"--chdir={lab.folder}", "bash", "-ec", script)
        if is_launch:
            launched, judge = process, Judge(World(lab, process, lab.folder / "handover.jsonl"), HANDOVER)
            check_handover(judge)
            judge.report("handover with the window")
        else:
            assert process.exit_code() == 0, process.log()
        assert lines
        for line in lines:
            lab.wait(line, lambda line=line, process=process: line in process.log())
        printed += process.log()
    tag = lab.run("tag", "gz", "model", "--model", "bob-tag", "--pose")
    assert tag.exit_code() == 0
    for answer in (printed, tag.log()):
        assert math.dist(map(float, re.search(r"XYZ.*\n\s*\[(\S+) (\S+)", answer).groups()), [10.5, 1.5]) < 0.15
    assert "[Err]" not in launched.log()
    judge.world.assert_ends_cleanly()
