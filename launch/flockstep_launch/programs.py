"""What a launch starts."""

import atexit
import json
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix, get_package_share_directory

from .arguments import LaunchError

SHARE = Path(get_package_share_directory("flockstep"))


@dataclass(frozen=True)
class Node:
    executable: str
    package: str = "flockstep"
    name: str | None = None
    namespace: str | None = None
    # Each overrides those before it.
    parameter_files: Sequence[Path] = ()
    remappings: Sequence[tuple[str, str]] = ()
    arguments: Sequence[str] = ()
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Command:
    """A program without which the others are of no use: its end is the launch's."""

    name: str
    words: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)


Program = Node | Command


def scratch_folder() -> Path:
    """It goes when the launch ends."""
    folder = Path(tempfile.mkdtemp(prefix="flockstep-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def parameter_file(values: Mapping[str, Any], section: str = "/**") -> Path:
    file = scratch_folder() / "parameters.yaml"
    # JSON is YAML in which all text is quoted.
    file.write_text(json.dumps({section: {"ros__parameters": values}}, ensure_ascii=False, default=str), "utf-8")
    return file


def overrides(values: Mapping[str, Any]) -> Path:
    """ROS joins the sections of one name where the first of them stood. Under a name of their own, these come last."""
    return parameter_file(values, "/**/**")


def flockstep(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    binary = Path(get_package_prefix("flockstep")) / "lib/flockstep/flockstep"
    done = subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise LaunchError(done.stderr.strip())
    return done
