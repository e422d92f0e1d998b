"""One robot's node."""

from typing import Any

import yaml

from .arguments import Argument, Given, LaunchError
from .programs import SHARE, Node, Program, overrides

DEFAULTS: dict[str, Any] = yaml.safe_load((SHARE / "config/robot.yaml").read_text())["/**"]["ros__parameters"]
PROFILES = {file.stem: file for file in sorted(SHARE.glob("config/profiles/*.yaml"))}
TOPICS = ["odom", "cmd_vel", "cmd_vel_nominal", "pose", "scan", "map", "goal_pose", "/tf", "/tf_static"]
TOPICS += ["keepout_filter_mask", "speed_filter_mask"]
REMAPPINGS = {f"{topic.strip('/')}_topic": topic for topic in TOPICS}

ARGUMENTS = [
    Argument("namespace", "", "The robot's namespace."),
    Argument("profile", "", f"The base: {', '.join(PROFILES)}."),
    Argument("params_file", "", "A file like config/robot.yaml."),
    *(Argument(name, "", f"A parameter; {default!r} unless set.") for name, default in DEFAULTS.items()),
    *(Argument(name, topic, f"Remaps {topic}.") for name, topic in REMAPPINGS.items()),
]


def value_of(given: Given, name: str) -> Any:
    """The node checks the value. Text stays text, even if it reads as a number."""
    if name in ("mission", "map", "keep_out_mask", "speed_mask"):
        return str(given.path(name))
    try:
        return given[name] if isinstance(DEFAULTS[name], str) else yaml.safe_load(given[name])
    except yaml.YAMLError:
        return given[name]


def programs(given: Given) -> list[Program]:
    if given["profile"] and given["profile"] not in PROFILES:
        raise LaunchError(f"profile: there is no profile {given['profile']}; use one of {', '.join(PROFILES)}")
    values = {name: value_of(given, name) for name in DEFAULTS if given[name]}
    files = [PROFILES.get(given["profile"]), given.file("params_file"), overrides(values) if values else None]
    node = Node(
        "robot_node",
        name="flockstep",
        namespace=given["namespace"] or None,
        parameter_files=[file for file in files if file],
        remappings=[(topic, given[name]) for name, topic in REMAPPINGS.items()],
    )
    return [node]
