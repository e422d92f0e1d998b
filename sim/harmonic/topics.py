"""Reads the configuration file of ros_gz_bridge, as far as the relay can follow it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from conversions import CONVERSIONS

NAMES = ("topic_name", "ros_topic_name", "gz_topic_name")
KIND = ("direction", "ros_type_name", "gz_type_name")
# They only tune the bridge.
IGNORED = ("lazy", "publisher_queue", "subscriber_queue")


@dataclass(frozen=True)
class Topic:
    in_ros: str
    in_gazebo: str
    # A key of CONVERSIONS.
    kind: tuple[str, str, str]


def topic_of(entry: Any) -> Topic:
    if not isinstance(entry, dict):
        raise ValueError("it must be a table of keys")
    for key, value in entry.items():
        if key not in (*NAMES, *KIND, *IGNORED):
            raise ValueError(f"the relay does not know the key {key}")
        if key not in IGNORED and not isinstance(value, str):
            raise ValueError(f"{key} must be text")
    both, in_ros, in_gazebo = (entry.get(key, "") for key in NAMES)
    if bool(both) == bool(in_ros or in_gazebo):
        raise ValueError("give either topic_name, or ros_topic_name and gz_topic_name")
    kind = (entry.get("direction", "BIDIRECTIONAL"), entry.get("ros_type_name", ""), entry.get("gz_type_name", ""))
    if kind not in CONVERSIONS:
        known = "".join(f"\n  {' '.join(known)}" for known in CONVERSIONS)
        raise ValueError(f"the relay cannot pass {' '.join(kind)}. Use ros_gz_bridge, or one of:{known}")
    return Topic(both or in_ros or in_gazebo, both or in_gazebo or in_ros, kind)


def read(file: Path) -> list[Topic]:
    try:
        with file.open("rb") as stream:
            entries = yaml.safe_load(stream)
    except (yaml.YAMLError, RecursionError) as error:
        raise ValueError(f"{file} is not YAML: {error}") from None
    if not isinstance(entries, list) or not entries:
        raise ValueError(f"{file} must be a list of topics")
    topics = []
    for number, entry in enumerate(entries, 1):
        try:
            topics.append(topic_of(entry))
        except ValueError as error:
            raise ValueError(f"{file}, entry {number}: {error}") from None
    return topics
