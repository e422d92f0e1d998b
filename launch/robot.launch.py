"""One robot's node: a safety filter, or with mission:=FILE a member of that mission's fleet."""

from flockstep_launch import robot
from flockstep_launch.description import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(robot.ARGUMENTS, robot.programs)
