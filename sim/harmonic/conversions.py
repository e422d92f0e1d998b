"""Between Gazebo's messages, in protobuf's JSON, and ROS's. That JSON leaves out zeros, and quotes large numbers."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

Json = dict[str, Any]


def set_axes(ros: Any, gazebo: Json, key: str, axes: str = "xyz") -> None:
    for axis in axes:
        setattr(ros, axis, float(gazebo.get(key, {}).get(axis, 0)))


def set_pose(position: Any, orientation: Any, pose: Json) -> None:
    set_axes(position, pose, "position")
    set_axes(orientation, pose, "orientation", "xyzw")


def set_time(ros: Any, time: Json) -> None:
    ros.sec, ros.nanosec = int(time.get("sec", 0)), int(time.get("nsec", 0))


def frame(message: Json, key: str) -> str:
    entries = message.get("header", {}).get("data", [])
    return next((name for it in entries if it.get("key") == key for name in it.get("value", [])), "").replace("::", "/")


def stamped(ros: Any, message: Json) -> Any:
    set_time(ros.header.stamp, message.get("header", {}).get("stamp", {}))
    ros.header.frame_id = frame(message, "frame_id")
    return ros


def clock(message: Json) -> Any:
    ros = Clock()
    set_time(ros.clock, message.get("sim", {}))
    return ros


def odometry(message: Json) -> Any:
    ros = stamped(Odometry(child_frame_id=frame(message, "child_frame_id")), message)
    set_pose(ros.pose.pose.position, ros.pose.pose.orientation, message.get("pose", {}))
    set_axes(ros.twist.twist.linear, message.get("twist", {}), "linear")
    set_axes(ros.twist.twist.angular, message.get("twist", {}), "angular")
    return ros


def pose(message: Json) -> Any:
    ros = stamped(PoseStamped(), message)
    set_pose(ros.pose.position, ros.pose.orientation, message)
    return ros


def transforms(message: Json) -> Any:
    ros = TFMessage()
    for entry in message.get("pose", []):
        transform = stamped(TransformStamped(child_frame_id=frame(entry, "child_frame_id")), entry)
        set_pose(transform.transform.translation, transform.transform.rotation, entry)
        ros.transforms.append(transform)
    return ros


def scan(message: Json) -> Any:
    """Of a lidar with several planes, the middle one."""
    ros, rays = stamped(LaserScan(), message), message.get("count", 0)
    ros.header.frame_id = message.get("frame", "").replace("::", "/")
    ros.angle_min, ros.angle_max, ros.angle_increment, ros.range_min, ros.range_max = (
        float(message.get(key, 0)) for key in ("angleMin", "angleMax", "angleStep", "rangeMin", "rangeMax")
    )
    first = message.get("verticalCount", 0) // 2 * rays
    ros.ranges.extend(map(float, message.get("ranges", [])[first : first + rays]))
    return ros


def twist(ros: Any) -> Json:
    """One that is no number stops the base."""
    parts = {name: {axis: getattr(getattr(ros, name), axis) for axis in "xyz"} for name in ("linear", "angular")}
    return parts if all(math.isfinite(value) for part in parts.values() for value in part.values()) else {}


# By direction, ROS's type and Gazebo's: the class of the ROS message, and the conversion.
CONVERSIONS: dict[tuple[str, str, str], tuple[Any, Callable[[Any], Any]]] = {
    ("GZ_TO_ROS", "rosgraph_msgs/msg/Clock", "gz.msgs.Clock"): (Clock, clock),
    ("GZ_TO_ROS", "nav_msgs/msg/Odometry", "gz.msgs.Odometry"): (Odometry, odometry),
    ("GZ_TO_ROS", "geometry_msgs/msg/PoseStamped", "gz.msgs.Pose"): (PoseStamped, pose),
    ("GZ_TO_ROS", "tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V"): (TFMessage, transforms),
    ("GZ_TO_ROS", "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan"): (LaserScan, scan),
    ("ROS_TO_GZ", "geometry_msgs/msg/Twist", "gz.msgs.Twist"): (Twist, twist),
    ("ROS_TO_GZ", "geometry_msgs/msg/TwistStamped", "gz.msgs.Twist"): (TwistStamped, lambda ros: twist(ros.twist)),
}
