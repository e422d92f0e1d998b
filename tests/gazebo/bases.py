"""A mission of one robot, for trying its base."""

from typing import Any

import yaml

from lab import Lab

DISC = {"radius": 0.17, "max_speed": 0.5, "max_accel": 1, "max_brake": 1, "max_yaw_rate": 1.9, "goal": [0, 0]}
CAR = {"length": 4.6, "width": 1.9, "max_speed": 12, "max_accel": 3, "max_brake": 6, "max_yaw_rate": 0.5, "speed": 9}
ROAD = {"lanes": [{"name": "main", "width": 4, "centre": [[0, 0], [900, 0]]}]}


def mission_of(lab: Lab, robot: dict[str, Any], **more: Any) -> str:
    mission = {"horizon": 99, "robots": [{"name": "ada", "start": [9, 0, 0], **robot}], **more}
    return lab.write("mission.yaml", yaml.safe_dump(mission | ({"road": ROAD} if robot["model"] == "car" else {})))
