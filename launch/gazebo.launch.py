"""A mission in Gazebo: its world, the bridge, and a node for each robot on Gazebo's clock."""

from flockstep_launch import gazebo
from flockstep_launch.description import describe
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return describe(gazebo.ARGUMENTS, gazebo.programs)
