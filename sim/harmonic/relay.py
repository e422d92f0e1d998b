"""Passes the topics that a fleet needs between Gazebo Harmonic and ROS, where ros_gz_bridge is not installed."""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

import rclpy
from conversions import CONVERSIONS
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args
from topics import Topic, read

# As ros_gz_bridge has it.
DEPTH = 10


def connect(node: Any, number: int, topic: Topic, to_gazebo: IO[bytes]) -> Callable[[Any], None] | None:
    """Returns what publishes a message of Gazebo's, unless the topic goes the other way."""
    ros_type, convert = CONVERSIONS[topic.kind]

    def send(message: Any) -> None:
        os.write(to_gazebo.fileno(), f"{number} {json.dumps(convert(message))}\n".encode())

    if topic.kind[0] == "ROS_TO_GZ":
        node.create_subscription(ros_type, topic.in_ros, send, DEPTH)
        return None
    publisher = node.create_publisher(ros_type, topic.in_ros, DEPTH)
    return lambda message: publisher.publish(convert(message))


def relay(topics: Sequence[Topic], gazebo_half: Path) -> None:
    node = rclpy.create_node("gazebo_relay", start_parameter_services=False)
    executor, has_ended = SingleThreadedExecutor(), threading.Event()
    executor.add_node(node)

    def listen() -> None:
        with contextlib.suppress(BrokenPipeError):
            while not has_ended.is_set():
                executor.spin_once(0.1)

    words = [word for topic in topics for word in (topic.kind[0], topic.in_gazebo, topic.kind[2])]
    # It ends with its input. In a session of its own, Ctrl-C does not reach it first.
    pipe = subprocess.PIPE
    with subprocess.Popen([gazebo_half, *words], stdin=pipe, stdout=pipe, start_new_session=True) as gazebo:
        assert gazebo.stdin and gazebo.stdout
        publishers = [connect(node, number, topic, gazebo.stdin) for number, topic in enumerate(topics)]
        listener = threading.Thread(target=listen)
        listener.start()
        try:
            for line in gazebo.stdout:
                number, message = line.split(b" ", 1)
                if publish := publishers[int(number)]:
                    publish(json.loads(message))
        finally:
            for ending in (signal.SIGINT, signal.SIGTERM):
                signal.signal(ending, signal.SIG_IGN)
            has_ended.set()
            gazebo.kill()
            listener.join()


def main() -> str | None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", type=Path, help="a file like the bridge.yaml of `flockstep gazebo`")
    parser.add_argument("--gazebo-half", type=Path, required=True, help="the program that relay.cc becomes")
    arguments = parser.parse_args(remove_ros_args()[1:])
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        relay(read(arguments.topics), arguments.gazebo_half)
    except KeyboardInterrupt:
        return None
    except (OSError, ValueError, InvalidTopicNameException) as error:
        return f"error: {error}"
    return "error: Gazebo's half of the relay has ended"


if __name__ == "__main__":
    sys.exit(main())
