#!/usr/bin/env python3
"""Drives a robot to a point through its safety filter, as in `ros2 run flockstep own_controller.py ada 4 0`."""

import math
import sys

import rclpy
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

AT_GOAL = 0.05


def controller(ahead: float, left: float) -> Twist:
    """The nominal controller, given where the goal lies from the robot. It knows of no obstacle. Put yours here."""
    turn = min(max(2 * math.atan2(left, ahead), -1.5), 1.5)
    return Twist(linear=Vector3(x=min(max(ahead, 0.0), 0.5)), angular=Vector3(z=turn))


def main(robot: str, goal_x: float, goal_y: float) -> None:
    rclpy.init()
    node, arrived = rclpy.create_node("own_controller", namespace=robot), rclpy.Future()
    nominal = node.create_publisher(Twist, "cmd_vel_nominal", 1)

    def steer(odometry: Odometry) -> None:
        position, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
        x, y, yaw = goal_x - position.x, goal_y - position.y, 2 * math.atan2(turn.z, turn.w)
        if math.hypot(x, y) < AT_GOAL:
            nominal.publish(Twist())
            arrived.set_result(None)
        else:
            nominal.publish(controller(x * math.cos(yaw) + y * math.sin(yaw), y * math.cos(yaw) - x * math.sin(yaw)))

    node.create_subscription(Odometry, "odom", steer, qos_profile_sensor_data)
    rclpy.spin_until_future_complete(node, arrived)
    print(f"{robot} is at its goal")


if __name__ == "__main__":
    try:
        name, goal = sys.argv[1], (float(sys.argv[2]), float(sys.argv[3]))
    except (IndexError, ValueError):
        sys.exit(__doc__)
    main(name, *goal)
