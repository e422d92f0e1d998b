"""A launch file's arguments, and the values that it is given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path


class LaunchError(Exception):
    """Why nothing is started."""


@dataclass(frozen=True)
class Argument:
    name: str
    # None if it is required.
    default: str | None
    description: str


@dataclass(frozen=True)
class Given:
    values: Mapping[str, str]

    def __getitem__(self, name: str) -> str:
        return self.values[name]

    def choice(self, name: str, *choices: str) -> str:
        if self[name].lower() not in choices:
            raise LaunchError(f"{name}: {self[name]!r} is none of {', '.join(choices)}")
        return self[name].lower()

    def flag(self, name: str) -> bool:
        return self.choice(name, "true", "false", "1", "0") in ("true", "1")

    def number(self, name: str) -> float:
        try:
            number = float(self[name])
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise LaunchError(f"{name}: {self[name]!r} is not a number")
        return number

    def path(self, name: str) -> Path:
        return Path(self[name]).expanduser().absolute()

    def file(self, name: str) -> Path | None:
        """None if it is not given. Of a missing parameter file launch_ros would only warn."""
        if self[name] and not self.path(name).is_file():
            raise LaunchError(f"{name}: there is no file {self.path(name)}")
        return self.path(name) if self[name] else None
