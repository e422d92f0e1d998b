"""Runs an installed launch file where there is no `ros2 launch`: launcher.py FILE [NAME:=VALUE...]

Stand-ins take the few calls that the launch files make to ROS's `launch`. All that they start is real.
"""

import contextlib
import functools
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

from ament_index_python.packages import get_package_prefix, get_package_share_directory

# Seconds after an interrupt at which `ros2 launch` kills what has not ended.
GRACE = 10


def command_of_node(package: str, executable: str, arguments: list[str], **node: Any) -> SimpleNamespace:
    """The command line that launch_ros would make."""
    namespace = node["namespace"] and f"/{node['namespace'].removeprefix('/')}"
    rules = [("__node", node["name"]), ("__ns", namespace), *node["remappings"]]
    words = [Path(get_package_prefix(package)) / "lib" / package / executable, *arguments, "--ros-args"]
    words += [word for old, new in rules if new for word in ("-r", f"{old}:={new}")]
    words += [word for file in node["parameters"] for word in ("--params-file", file)]
    return SimpleNamespace(cmd=words, name=executable, additional_env=node["additional_env"], on_exit=None)


@functools.cache
def read(file: str) -> tuple[dict[str, str | None], Any]:
    """The arguments with their defaults, which are None for a required one, and the function that makes the actions."""
    stand_in = SimpleNamespace(
        LaunchContext=SimpleNamespace,
        LaunchDescription=list,
        DeclareLaunchArgument=lambda name, default_value, description: (name, default_value),
        OpaqueFunction=lambda function: function,
        ExecuteProcess=SimpleNamespace,
        Shutdown=lambda: "shutdown",
        actions=SimpleNamespace(Node=command_of_node),
    )
    with mock.patch.dict(sys.modules, dict.fromkeys(["launch", "launch.actions", "launch_ros"], stand_in)):
        path = Path(get_package_share_directory("flockstep")) / "launch" / file
        *arguments, function = runpy.run_path(str(path))["generate_launch_description"]()
    return dict(arguments), function


def actions(file: str, **given: str) -> list[SimpleNamespace]:
    defaults, function = read(file)
    if missing := [name for name, value in (defaults | given).items() if value is None]:
        raise ValueError(f"missing required argument '{missing[0]}'")
    return function(SimpleNamespace(launch_configurations=defaults | given))


def supervise(programs: list[SimpleNamespace]) -> None:
    """Until all have ended. Ctrl-C or the end of a required one interrupts the others."""
    running = {}
    for program in programs:
        process = subprocess.Popen(program.cmd, env=os.environ | program.additional_env)
        running[process.pid] = (program, process)

    def signal_all(how: signal.Signals) -> None:
        for pid in list(running):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, how)

    def interrupt(*_: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal_all(signal.SIGINT)
        signal.alarm(GRACE)

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGALRM, lambda *_: signal_all(signal.SIGKILL))
    while running:
        pid, status = os.wait()
        program, _ = running.pop(pid)
        print(f"[{program.name}]: process has {'died' if status else 'finished cleanly'}", flush=True)
        if program.on_exit:
            signal.raise_signal(signal.SIGINT)


if __name__ == "__main__":
    supervise(actions(sys.argv[1], **dict(argument.split(":=", 1) for argument in sys.argv[2:])))
