"""A world in Gazebo, and what Gazebo itself has recorded of it."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist, Vector3
from rosgraph_msgs.msg import Clock

import launcher
from lab import PATIENCE, Lab, Process

TIME, X, Y, YAW, AHEAD, SIDEWAYS, YAW_RATE = range(7)
PLACE = slice(X, Y + 1)


def launch(lab: Lab, mission: str | Path, has_nodes: bool = True, **arguments: Any) -> "World":
    """By gazebo.launch.py, without the window."""
    arguments |= {"mission": mission, "headless": True, "record": lab.folder / "record.jsonl"}
    if has_nodes:
        return World(lab, lab.launch("gazebo", **arguments), arguments["record"])
    processes = [
        lab.run(it.name, "env", *map("=".join, it.additional_env.items()), *it.cmd)
        for it in launcher.actions("gazebo.launch.py", **{name: str(value) for name, value in arguments.items()})
        if it.name != "robot_node"
    ]
    return World(lab, processes[0], arguments["record"])


class World:
    def __init__(self, lab: Lab, process: Process, record: Path) -> None:
        self.lab, self.process, self.record, self.bytes_read = lab, process, record, 0
        self.reports: list[Any] = []
        # The first launch builds the plugin.
        lab.wait("Gazebo", self._read, 3 * PATIENCE)

    def _read(self) -> int:
        assert self.process.popen.poll() is None, "Gazebo has ended"
        if not self.record.exists():
            return 0
        with self.record.open("rb") as file:
            file.seek(self.bytes_read)
            lines = [line for line in file if line.endswith(b"\n")]
        self.bytes_read += sum(map(len, lines))
        self.reports += map(json.loads, lines)
        return len(lines)

    @property
    def time(self) -> float:
        return self.reports[-1]["time"]

    def state(self, name: str) -> Any:
        return np.array([self.time, *self.reports[-1]["bases"][name]])

    def track(self, name: str) -> Any:
        return np.array([[report["time"], *report["bases"][name]] for report in self.reports])

    def contacts(self) -> set[tuple[str, ...]]:
        return {tuple(pair) for report in self.reports for pair in report["contacts"]}

    def run_until(self, what: str, condition: Callable[[], object], seconds: float) -> None:
        """The seconds are simulated ones, so a slow machine fails nothing."""
        end = self.time + seconds
        while not condition():
            assert self.time < end, f"{what}: not within {seconds} s; {self.reports[-1]}"
            self.lab.wait("Gazebo's next step", self._read, PATIENCE)

    def run_for(self, seconds: float) -> None:
        end = self.time + seconds
        self.run_until("time", lambda: self.time >= end, seconds + 1)

    def assert_ends_cleanly(self) -> None:
        """That is not asked of Gazebo itself, which now and then hangs as it ends, and is killed."""
        assert self.process.end() == 0
        assert not re.search(r"\[(robot_node|relay)\S*\]: process has died", self.process.log())

    def drive(self, name: str, command: list[float]) -> Any:
        """Sends whatever the list `command` holds, each time the clock moves. An empty one sends nothing.

        Returns the publisher.
        """
        publisher = self.lab.node.create_publisher(Twist, f"/{name}/cmd_vel", 1)

        def send(_: Any) -> None:
            if numbers := list(map(float, command)):
                publisher.publish(Twist(linear=Vector3(x=numbers[0], y=numbers[1]), angular=Vector3(z=numbers[2])))

        self.lab.node.create_subscription(Clock, "/clock", send, 1)
        return publisher
