"""What the package offers to other ROS programs, in the form of tests/released/ros.yaml."""

from typing import Any

import flockstep.msg
import flockstep.srv
from ament_index_python.packages import get_package_share_directory
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python

import launcher
from lab import Lab


def fields(interface: str) -> dict[str, Any]:
    """Of an interface such as msg/Status. Each is its place, on which the wire depends, and its type."""

    def of(message: Any) -> dict[str, str]:
        types = message.get_fields_and_field_types()
        return {name: f"{place} {types[name]}" for place, name in enumerate(types)}

    kind, name = interface.split("/")
    if kind == "msg":
        return of(getattr(flockstep.msg, name))
    service = getattr(flockstep.srv, name)
    return {"request": of(service.Request), "response": of(service.Response)}


def launch_arguments(file: str) -> dict[str, str | None]:
    """With their defaults; None if one is required."""
    share, (defaults, _) = get_package_share_directory("flockstep"), launcher.read(file)
    return {name: default and default.replace(share, "SHARE") for name, default in defaults.items()}


def parameters(lab: Lab, node: str) -> dict[str, Any]:
    names = lab.call(f"{node}/list_parameters", ListParameters).result.names
    values = lab.call(f"{node}/get_parameters", GetParameters, names=names).values
    descriptors = lab.call(f"{node}/describe_parameters", DescribeParameters, names=names).descriptors

    def about(value: Any, descriptor: Any) -> dict[str, Any]:
        found = {"value": parameter_value_to_python(value)}
        for allowed in [*descriptor.floating_point_range, *descriptor.integer_range]:
            found |= {"least": allowed.from_value, "most": allowed.to_value}
        if choices := descriptor.additional_constraints:
            found["choices"] = choices.removeprefix("One of ").removesuffix(".").split(", ")
        return found if descriptor.read_only else {**found, "settable": True}

    return dict(zip(names, map(about, values, descriptors), strict=True))


def connections(lab: Lab, node: str) -> dict[str, Any]:
    """The topics and services that DDS has found of a node so far."""
    namespace, _, name = node.rpartition("/")
    graph, who = lab.node, (name, namespace or "/")
    if who not in graph.get_node_names_and_namespaces():
        return {}

    def topics(listed: Any, endpoints_of: Any) -> dict[str, str]:
        ends = [
            (topic, f"{end.topic_type} {end.qos_profile.reliability.name} {end.qos_profile.durability.name}")
            for topic, _ in listed(*who)
            for end in endpoints_of(topic)
            if (end.node_name, end.node_namespace) == who
        ]
        # Of two subscriptions to one topic the best-effort one stays, since it hears every publisher.
        return dict(sorted(ends, reverse=True))

    return {
        "publishes": topics(graph.get_publisher_names_and_types_by_node, graph.get_publishers_info_by_topic),
        "subscribes": topics(graph.get_subscriber_names_and_types_by_node, graph.get_subscriptions_info_by_topic),
        "serves": {service: kind for service, [kind] in graph.get_service_names_and_types_by_node(*who)},
    }


def losses(released: Any, now: Any, place: str = "") -> list[str]:
    """What is gone or changed. More keys, more choices and wider ranges are no loss."""
    if isinstance(released, dict):
        gone = [f"{place}: {key} is gone" for key in released if key not in now]
        kept = [key for key in released if key in now]
        return gone + [loss for key in kept for loss in losses(released[key], now[key], f"{place}: {key}")]
    if place.endswith(": least"):
        is_kept = now <= released
    elif place.endswith(": most"):
        is_kept = now >= released
    elif place.endswith(": choices"):
        is_kept = set(now) >= set(released)
    else:
        is_kept = now == released and type(now) is type(released)
    return [] if is_kept else [f"{place} is {now!r}, and was {released!r}"]
