"""Robots with lidars and wheel odometry."""

import math
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from fleet import ROVER, mission_text, seconds
from judge import MISSIONS, Judge
from world import AHEAD, PLACE, TIME, X, Y, launch

HANDOVER = MISSIONS / "handover.yaml"


def check_handover(judge):
    judge.drive_to_goals()
    judge.check_times()
    judge.check_people()
    # What `flockstep check` gives as the greatest error of the default localiser.
    judge.check_beliefs(0.062)
    track = judge.track("ada")
    assert abs(track[np.argmin(abs(track[:, X] - 6.8)), Y] - 4) > 2, "ada has not taken another aisle"
    [walked] = (
        np.ptp([it["people"][name] for it in judge.world.reports], axis=0) for name in judge.world.reports[0]["people"]
    )
    assert walked == pytest.approx([0, 6], abs=0.02)


@pytest.mark.parametrize("run", range(1, 6))
def test_a_handover_is_kept_past_a_pallet_and_a_picker(lab, run):
    judge = Judge(launch(lab, HANDOVER), HANDOVER)
    check_handover(judge)
    judge.report("handover")


def node_of(launched, namespace):
    children = [
        pid for file in Path(f"/proc/{launched.popen.pid}/task").glob("*/children") for pid in file.read_text().split()
    ]
    [pid] = [pid for pid in children if f"__ns:=/{namespace}\0" in Path(f"/proc/{pid}/cmdline").read_text()]
    return int(pid)


def test_the_robot_of_a_node_that_is_killed_stops_and_the_others_finish(lab):
    """Cleo is killed at full speed, on her way to where the others' paths cross hers."""
    robots = {"ada": ([0, 0.4, 0], [6, 0.4]), "bob": ([6, -0.4, 3.14], [0, -0.4]), "cleo": ([3, -1.5, 1.57], [3, 3])}
    file = lab.write("mission.yaml", mission_text(robots, horizon=120))
    judge = Judge(launch(lab, file, sensors=True), file)
    world, top = judge.world, ROVER["max_speed"]
    world.run_until("cleo nears the crossing", lambda: world.state("cleo")[Y] > -0.8, 30)
    os.kill(node_of(world.process, "cleo"), signal.SIGKILL)
    judge.drive_to_goals("ada", "bob")

    last = judge.statuses["cleo"][-1]
    assert last.command.linear.x > 0.8 * top
    after = judge.track("cleo")[judge.track("cleo")[:, TIME] >= seconds(last.header.stamp)]
    judge.figures["ran on"] = math.dist(after[0, PLACE], after[-1, PLACE])
    # What the others allow for: a tick, then the default command_delay and brake_delay, then braking.
    assert judge.figures["ran on"] < top * (0.05 + 0.05 + 0.1) + top**2 / (2 * ROVER["max_accel"])
    assert abs(after[after[:, TIME] > after[0, TIME] + 1, AHEAD]).max() < 0.001
    judge.report("killed")
