"""Hands arguments and programs to ROS's `launch`."""

from collections.abc import Callable, Sequence
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros import actions

from .arguments import Argument, Given
from .programs import Command, Program


def action(program: Program) -> Any:
    options = {"name": program.name, "additional_env": dict(program.environment), "output": "screen"}
    if isinstance(program, Command):
        return ExecuteProcess(cmd=list(program.words), on_exit=Shutdown(), **options)
    return actions.Node(
        package=program.package,
        executable=program.executable,
        namespace=program.namespace,
        parameters=list(program.parameter_files),
        remappings=list(program.remappings),
        arguments=list(program.arguments),
        **options,
    )


def describe(arguments: Sequence[Argument], programs: Callable[[Given], Sequence[Program]]) -> LaunchDescription:
    def start(context: LaunchContext) -> list[Any]:
        return [action(program) for program in programs(Given(context.launch_configurations))]

    declared = [
        DeclareLaunchArgument(it.name, default_value=it.default, description=it.description) for it in arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
