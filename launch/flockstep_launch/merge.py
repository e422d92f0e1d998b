"""A fleet with other defaults: the merge, with traffic and the live page."""

from dataclasses import replace

from . import fleet
from .programs import SHARE

DEFAULTS = {"mission": str(SHARE / "config/missions/merge.yaml"), "traffic": "true", "viewer": "true"}
ARGUMENTS = [replace(argument, default=DEFAULTS.get(argument.name, argument.default)) for argument in fleet.ARGUMENTS]
programs = fleet.programs
