"""Cars that merge on a highway: a node for each listed car, a simulator node that feeds traffic, and the live page."""

from flockstep_launch import merge
from flockstep_launch.description import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(merge.ARGUMENTS, merge.programs)
