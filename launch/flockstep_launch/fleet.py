"""A node for each robot of a mission, and a simulator node for their bases."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .arguments import Argument, Given, LaunchError
from .programs import SHARE, Node, Program, flockstep, overrides, parameter_file

# Metres. The simulator node lists every vehicle that is not hidden, so any range would be true.
SENSING_RANGE = 150.0

# Those that `nodes` reads.
NODE_ARGUMENTS = [
    Argument("mission", None, "The mission file."),
    Argument("params_file", "", "A file like config/robot.yaml."),
    Argument("improve", "", "Seconds to spend on a better plan."),
    Argument("prefer", "", "Plan for soon, short, early or slack."),
    Argument("viewer", "false", "Serve the live page."),
    Argument("port", "8420", "The live page's port."),
    Argument("rviz", "false", "Start RViz, with goals for the first robot."),
]
ARGUMENTS = [
    *NODE_ARGUMENTS,
    Argument("speed", "1", "Simulated seconds a real one."),
    Argument("use_sim_time", "false", "Run on /clock at speed 1 too."),
    Argument("simulator", "true", "False if other nodes are the bases."),
    Argument("traffic", "false", "Feed a road's traffic."),
]


def namespace_of(name: str) -> str:
    """As the nodes do it, in src/mission/namespace.rs."""
    joined = "_".join(re.findall("[A-Za-z0-9]+", name))
    return joined if joined[:1].isalpha() else f"robot_{joined or name.encode().hex()}"


def namespaces_of(mission: Path) -> list[str]:
    found = json.loads(flockstep("check", "--json", mission).stdout)
    if "mission" not in found:
        raise LaunchError(f"{mission} is not a mission")
    return [namespace_of(robot["name"]) for robot in found["mission"]["robots"]]


def nodes(given: Given, use_sim_time: bool, defaults: Sequence[Path] = (), **fixed: Any) -> list[Program]:
    """The robots' nodes, and what watches them. `params_file` overrides the `defaults`, but nothing that is `fixed`."""
    mission, clock = given.path("mission"), {"use_sim_time": use_sim_time}
    namespaces, values = namespaces_of(mission), {"mission": mission, **clock, **fixed}
    if given["improve"]:
        values["improve"] = given.number("improve")
    if given["prefer"]:
        values["prefer"] = given["prefer"]
    files = [file for file in [*defaults, given.file("params_file"), overrides(values)] if file]
    found: list[Program] = [
        Node("robot_node", name="flockstep", namespace=it, parameter_files=files) for it in namespaces
    ]
    if given.flag("viewer"):
        page = {"mission": mission, "port": int(given.number("port"))}
        found.append(Node("viewer_node", parameter_files=[parameter_file(page)]))
    if given.flag("rviz"):
        config = ["-d", str(SHARE / "config/fleet.rviz")]
        goals = [("/goal_pose", f"/{first}/goal_pose") for first in namespaces[:1]]
        found.append(
            Node("rviz2", "rviz2", parameter_files=[parameter_file(clock)], remappings=goals, arguments=config)
        )
    return found


def programs(given: Given) -> list[Program]:
    speed, traffic = given.number("speed"), given.flag("traffic")
    use_sim_time = given.flag("use_sim_time") or speed != 1
    found = nodes(given, use_sim_time, [], **({"sensing_range": SENSING_RANGE} if traffic else {}))
    if given.flag("simulator"):
        values = {"mission": given.path("mission"), "use_sim_time": use_sim_time, "speed": speed, "traffic": traffic}
        found.append(Node("simulator_node", parameter_files=[parameter_file(values)]))
    return found
