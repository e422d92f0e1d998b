"""Cars on ROS nodes, judged from their odometry."""

import itertools
import math
from typing import Any

import numpy as np
import yaml
from flockstep.msg import Sightings

from fleet import LENIENT, Fleet, seconds
from lab import Lab
from test_viewer import address, newest

# From config/missions/merge.yaml.
CARS = ["ada", "bob", "cy", "dee", "eve", "fay"]
LENGTH, WIDTH, LANE, ROAD_END = 4.6, 1.9, 3.75, 700


def least_gap(fleet: Fleet, one: str, other: str) -> Any:
    """Between boxes that are square to the road, and large enough for a car turned by 0.15 rad."""
    a, b = fleet.track(one), fleet.track(other)
    a = a[(a[:, 0] >= b[0, 0]) & (a[:, 0] <= b[-1, 0])]
    along, across = (np.abs(a[:, axis] - np.interp(a[:, 0], b[:, 0], b[:, axis])) for axis in (1, 2))
    return np.maximum(along - LENGTH - 0.15 * WIDTH, across - WIDTH - 0.15 * LENGTH).min()


def assert_all_merge(lab: Lab, fleet: Fleet) -> None:
    for car in CARS:
        lab.wait(f"{car} at the road's end", lambda car=car: fleet.position(car)[0] > ROAD_END - 10)

    assert min(least_gap(fleet, *pair) for pair in itertools.combinations(CARS, 2)) > 0
    for car in CARS:
        merged = fleet.track(car)[fleet.track(car)[:, 1] > 470, 2]
        assert merged.min() > (WIDTH - LANE) / 2 and merged.max() < LANE + (LANE - WIDTH) / 2, f"{car} leaves the road"
    speeds = [message.twist.twist.linear.x for car in CARS for message in fleet.odometry[car]]
    assert min(speeds) > 12
    assert any(status.rounds > 0 for status in fleet.statuses["bob"]), "the ramp's first car never negotiates"


def test_six_launched_nodes_of_which_half_start_out_of_sight_merge_in_fed_traffic(lab: Lab) -> None:
    fleet = Fleet(lab, CARS)
    lenient = lab.write("lenient.yaml", yaml.safe_dump({"/**": {"ros__parameters": LENIENT}}))
    launch = lab.launch("merge", params_file=lenient, speed=0.5, port=0)
    lab.wait("odometry", lambda: all(fleet.odometry.values()))
    assert_all_merge(lab, fleet)
    assert newest(address(lab, launch))[1]["label"] != "Waiting for robots"
    assert launch.end() == 0


def test_a_car_waits_for_the_others_and_one_without_radio_is_refused(lab: Lab) -> None:
    car = {"length": 4, "width": 2, "max_speed": 30, "max_accel": 3, "max_yaw_rate": 0.5, "speed": 20}
    robots: list[dict[str, Any]] = [{"name": "ada", "start": [50, 0]}, {"name": "bob", "start": [10, 0]}]
    road = {"lanes": [{"name": "main", "width": 4, "centre": [[0, 0], [900, 0]]}]}
    mission = {"horizon": 60, "road": road, "defaults": car, "robots": robots}
    fleet, file = Fleet(lab, ["ada", "bob"]), lab.write("road.yaml", yaml.safe_dump(mission))
    fleet.simulate(file)
    fleet.start("ada", mission=file)
    fleet.wait_for("idle", "ada", reason="other cars")
    assert fleet.position("ada") == (50, 0)
    fleet.start("bob", mission=file)
    fleet.wait_to_move("ada", 20)

    robots[1]["cooperative"] = False
    refused = lab.start("robot_node", "cy", mission=lab.write("mixed.yaml", yaml.safe_dump(mission)))
    assert refused.exit_code() != 0
    assert "must be cooperative" in refused.log()


def test_a_node_follows_fed_cars_by_its_sightings_and_the_page_shows_them(lab: Lab) -> None:
    """Ada comes down the ramp at 25 m/s, into a lane on which cars without radio do 12."""
    car = {"length": 4, "width": 2, "max_speed": 30, "max_accel": 3, "max_brake": 6, "max_yaw_rate": 0.5}
    lanes = [
        {"name": "main", "width": 4, "centre": [[300, 0], [900, 0]]},
        {"name": "ramp", "width": 4, "centre": [[0, -4], [420, -4], [480, 0]], "merges_into": "main"},
    ]
    mission = {
        "horizon": 90,
        "road": {"lanes": lanes},
        "defaults": car,
        "robots": [{"name": "ada", "lane": "ramp", "start": [10, -4], "speed": 25}],
        "traffic": [{"lane": "main", "cars_per_hour": 900, "speed": 12}],
    }
    fleet, file = Fleet(lab, ["ada"]), lab.write("road.yaml", yaml.safe_dump(mission))
    traffic, url = lab.record("/traffic", Sightings), address(lab, lab.start("viewer_node", mission=file, port=0))
    fleet.simulate(file, traffic=True)
    fleet.start(mission=file, sensing_range=150.0)
    lab.wait("ada on the main lane", lambda: fleet.position("ada")[0] > 560)
    groups = {actor["name"]: actor["group"] for actor in newest(url)[1]["cast"]}
    assert groups.pop("ada") == 1 and groups and set(groups.values()) == {None}

    track, gaps = fleet.track("ada"), []
    for seen in list(traffic):
        x, y = (np.interp(seconds(seen.header.stamp), track[:, 0], track[:, axis]) for axis in (1, 2))
        gaps += [abs(at.x - x) - 4 for other in seen.vehicles if abs((at := other.pose.position).y - y) < 2]
    assert 0 < min(gaps, default=math.inf) < 60
    assert any("in the way" in status.reason for status in fleet.statuses["ada"])


def test_a_car_with_a_sensing_range_stands_without_sightings(lab: Lab) -> None:
    car = {"length": 4, "width": 2, "max_speed": 30, "max_accel": 3, "max_yaw_rate": 0.5, "speed": 20}
    road = {"lanes": [{"name": "main", "width": 4, "centre": [[0, 0], [900, 0]]}]}
    mission = {"horizon": 60, "road": road, "defaults": car, "robots": [{"name": "ada", "start": [50, 0]}]}
    fleet, file = Fleet(lab, ["ada"]), lab.write("road.yaml", yaml.safe_dump(mission))
    fleet.simulate(file)
    fleet.start(mission=file, sensing_range=150.0)
    fleet.wait_for("stopped", reason="no list of sightings has arrived")
    assert fleet.position("ada") == (50, 0)
