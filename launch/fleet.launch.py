"""A mission on one machine: a node for each robot, and a simulator node for their bases."""

from flockstep_launch import fleet
from flockstep_launch.description import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(fleet.ARGUMENTS, fleet.programs)
