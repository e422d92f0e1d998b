"""A mission's promises, judged from Gazebo's own poses and contacts."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from flockstep.msg import Status

from fleet import seconds
from world import AHEAD, PLACE, SIDEWAYS, TIME, YAW, World

MISSIONS = Path(__file__).parents[2] / "sim/missions"
AT_GOAL = 0.15
# Simulated seconds for the nodes to start, find each other and plan, on a busy machine.
START_UP = 120
# Metres a second towards a person at which a touch is the robot's doing.
CREEPING = 0.02


def distances(track: Any, places: Any) -> Any:
    return np.linalg.norm(track[:, PLACE] - places, axis=1)


class Judge:
    """Of a run that has been launched. `models` are Gazebo's names for the robots, where they are not the mission's."""

    def __init__(self, world: World, file: str | Path, models: dict[str, str] | None = None) -> None:
        self.world, self.mission = world, yaml.safe_load(Path(file).read_text())
        self.robots = {robot["name"]: robot for robot in self.mission["robots"]}
        self.models = {name: name for name in self.robots} | (models or {})
        self.radius = self.mission["defaults"].get("radius")
        self.statuses = {name: world.lab.record(f"/{name}/flockstep/status", Status) for name in self.robots}
        self.figures: dict[str, float] = {}
        world.run_until("a robot moves", lambda: any(self.speed(name) > 0.05 for name in self.robots), START_UP)
        self.began = world.time

    def place(self, given: Any) -> list[float]:
        return (self.mission["places"][given] if isinstance(given, str) else given)[:2]

    def speed(self, name: str) -> float:
        return math.hypot(*self.world.state(self.models[name])[AHEAD : SIDEWAYS + 1])

    def track(self, name: str) -> Any:
        return self.world.track(self.models[name])

    def is_home(self, name: str) -> bool:
        place = self.world.state(self.models[name])[PLACE]
        return math.dist(place, self.place(self.robots[name]["goal"])) < AT_GOAL and self.speed(name) < 0.01

    def drive_to_goals(self, *names: str) -> None:
        """They come to rest there and stay for a second. Nothing may touch on the way."""
        chosen = names or self.robots
        self.world.run_until("all at their goals", lambda: all(map(self.is_home, chosen)), self.mission["horizon"])
        self.figures["done after"] = self.world.time - self.began
        self.world.run_for(1)
        for name in chosen:
            assert self.is_home(name)
            assert distances(self.track(name)[-100:], self.place(self.robots[name]["goal"])).max() < AT_GOAL
        assert not self.world.contacts()
        pairs = itertools.combinations(map(self.track, self.robots), 2)
        self.figures["least gap"] = min(distances(a, b[:, PLACE]).min() for a, b in pairs) - 2 * self.radius
        assert self.figures["least gap"] > 0

    def check_times(self) -> None:
        # The one thing that is taken from a node: when the fleet says that its time 0 was.
        statuses = next(iter(self.statuses.values()))
        zero = next(seconds(it.header.stamp) - it.mission_time for it in statuses if it.mission_time >= 0)
        times, events = np.array([report["time"] for report in self.world.reports]) - zero, {}
        for name, robot in self.robots.items():
            events[f"{name}.depart"] = times[distances(self.track(name), self.place(robot["start"])) > AT_GOAL][0]
            events[f"{name}.arrive"] = times[distances(self.track(name), self.place(robot["goal"])) > AT_GOAL][-1]
            assert events[f"{name}.depart"] >= robot.get("depart_after", 0)
            assert events[f"{name}.arrive"] < robot.get("arrive_by", self.mission["horizon"])
        for meeting in self.mission.get("meetings", []):
            events[f"{meeting['name']}.end"] = self.end_of(meeting, times)
        for rule in self.mission.get("timing", []):
            assert rule.get("min", 0) <= events[rule["then"]] - events[rule["first"]] <= rule.get("max", math.inf)

    def end_of(self, meeting: Any, times: Any) -> float:
        """When its duration had first been held."""
        one, other = map(self.track, meeting["robots"])
        apart = [distances(one, other[:, PLACE])]
        apart += [distances(track, self.place(meeting["at"])) for track in (one, other) if "at" in meeting]
        counts = (np.max(apart, axis=0) <= meeting["within"]) & (meeting["from"] <= times) & (times <= meeting["until"])
        spans = [times[list(span)] for is_met, span in itertools.groupby(range(len(times)), counts.item) if is_met]
        self.figures["met for"] = max((span[-1] - span[0] for span in spans), default=0)
        assert self.figures["met for"] >= meeting["duration"]
        return next(span[0] + meeting["duration"] for span in spans if span[-1] - span[0] >= meeting["duration"])

    def check_people(self, radius: float = 0.25) -> None:
        """Someone may walk into a robot that stands. Gazebo has no contacts for actors, so they count as discs."""
        gaps = []
        for person, name in itertools.product(self.world.reports[-1]["people"], self.robots):
            track = self.track(name)
            way = np.array([report["people"][person] for report in self.world.reports]) - track[:, PLACE]
            gap = np.linalg.norm(way, axis=1) - radius - self.radius
            bearing = np.arctan2(way[:, 1], way[:, 0]) - track[:, YAW]
            closing = track[:, AHEAD] * np.cos(bearing) + track[:, SIDEWAYS] * np.sin(bearing)
            gaps += list(gap[closing > CREEPING])
        self.figures["gap to a person ahead"] = min(gaps)
        # A blocked person stands within a stride of the robot.
        assert min(gaps) > 0.02

    def check_beliefs(self, position_error: float) -> None:
        """Each node's pose was as good as it assumes."""
        errors = []
        for name, statuses in self.statuses.items():
            track = self.track(name)
            for status in (it for it in list(statuses) if it.located and seconds(it.header.stamp) < self.world.time):
                true = [np.interp(seconds(status.header.stamp), track[:, TIME], axis) for axis in track[:, PLACE].T]
                errors.append(math.dist(true, (status.pose.position.x, status.pose.position.y)))
        self.figures["pose error"] = max(errors)
        assert max(errors) <= position_error

    def report(self, title: str) -> None:
        print(f"{title}: {', '.join(f'{name} {figure:.3f}' for name, figure in self.figures.items())}")
