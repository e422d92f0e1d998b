"""The missions of sim/missions on the installed nodes, five times each, judged from Gazebo's poses and contacts."""

import itertools
import math

import numpy as np
import pytest

from fleet import mission_text
from judge import AT_GOAL, MISSIONS, START_UP, Judge
from world import AHEAD, PLACE, YAW, X, Y, launch

five_times = pytest.mark.parametrize("run", range(1, 6))


def start(lab, name, is_classic):
    file = MISSIONS / f"{name}.yaml"
    return Judge(launch(lab, file, classic=is_classic), file)


@five_times
def test_a_building_mission_keeps_every_promise(lab, is_classic, run):
    judge = start(lab, "building", is_classic)
    judge.drive_to_goals()
    judge.check_times()
    judge.report("building")


@five_times
def test_six_rovers_cross_a_circle(lab, is_classic, run):
    judge = start(lab, "circle", is_classic)
    judge.drive_to_goals()
    judge.report("circle")


@five_times
def test_four_cars_merge(lab, is_classic, run):
    judge = start(lab, "merge", is_classic)
    world, mission = judge.world, judge.mission
    car, (main, ramp) = mission["defaults"], mission["road"]["lanes"]
    joined = ramp["centre"][-1][0] + 20
    world.run_until(
        "all have merged", lambda: all(world.state(name)[X] > joined + 20 for name in judge.robots), mission["horizon"]
    )
    assert not world.contacts()

    def half_extents(track):
        cos, sin = np.abs(np.cos(track[:, YAW])), np.abs(np.sin(track[:, YAW]))
        return np.column_stack([cos * car["length"] + sin * car["width"], sin * car["length"] + cos * car["width"]]) / 2

    tracks = [world.track(robot["name"]) for robot in mission["robots"]]
    pairs = itertools.combinations(tracks, 2)
    gap = min((abs(a[:, PLACE] - b[:, PLACE]) - half_extents(a) - half_extents(b)).max(axis=1).min() for a, b in pairs)
    assert gap > 0
    for track in tracks:
        off_ramp = abs(track[:, Y] - np.interp(track[:, X], *np.transpose(ramp["centre"])))
        off_centre = np.minimum(abs(track[:, Y]), off_ramp)
        assert off_centre.max() < (main["width"] - car["width"]) / 2, "a car leaves its lane"
    slowest = min(track[track[:, X] > 100, AHEAD].min() for track in tracks)
    assert slowest > 5, "a car all but stops to merge"
    judge.figures = {"done after": world.time - judge.began, "least gap": gap, "slowest": slowest}
    judge.report("merge")


def test_two_omnidirectional_robots_of_any_name_swap_places_and_the_launch_ends_cleanly(lab, is_classic):
    robots = {"cart 1": ([0, 0, 0.7], [2, 0]), "2": ([2, 0, -2], [0, 0])}
    omni = {"model": "omni", "radius": 0.2, "max_speed": 0.5, "max_accel": 1}
    world = launch(lab, lab.write("a mission.yaml", mission_text(robots, defaults=omni)), classic=is_classic)

    def is_home(name, x):
        return math.dist(world.state(name)[PLACE], [x, 0]) < AT_GOAL

    world.run_until("both at their goals", lambda: is_home("cart_1", 2) and is_home("robot_2", 0), START_UP)
    assert not world.contacts()
    world.assert_ends_cleanly()
