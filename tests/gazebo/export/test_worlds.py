"""What `flockstep gazebo` writes, as libsdformat and an XML parser see it."""

import itertools
import math
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).parents[3]
MISSIONS = sorted([*ROOT.glob("config/missions/*.yaml"), *ROOT.glob("sim/missions/*.yaml")])
ROVER = {"model": "diff_drive", "radius": 0.2, "max_speed": 0.7, "max_accel": 1.5, "max_brake": 2, "max_yaw_rate": 1.9}
CAR = {"length": 4, "width": 2, "max_speed": 30, "max_accel": 3, "max_brake": 6, "max_yaw_rate": 0.5, "speed": 20}
ROAD = {"lanes": [{"name": "main", "width": 4, "centre": [[0, 0], [900, 0]]}]}


def write(folder, **mission):
    (folder / "mission.yaml").write_text(yaml.safe_dump({"horizon": 99, **mission}))
    return folder / "mission.yaml"


def rovers(folder, *names, **more):
    robots = [{"name": name, "start": [k, 1, 0.5], "goal": [k, 3]} for k, name in enumerate(names)]
    return write(folder, defaults={**ROVER, **more}, robots=robots)


def read_sdf(file):
    return subprocess.run(["read_sdf", file], capture_output=True, text=True, check=False)


def models_in(folder):
    """The models that all three worlds have."""
    # Debian's libsdformat is older than Harmonic's, and lacks this element.
    (folder / "older.sdf").write_text(re.sub("<visibility_mask>.*", "", (folder / "harmonic.sdf").read_text()))
    plain, classic, harmonic = read = [read_sdf(folder / f"{name}.sdf") for name in ("world", "classic", "older")]
    assert [(it.returncode, it.stderr) for it in read] == [(0, "")] * 3
    assert plain.stdout == classic.stdout
    assert harmonic.stdout.startswith(plain.stdout)
    return plain.stdout.split()


def model(folder, name, file="world.sdf"):
    return ElementTree.parse(folder / file).find(f"world/model[@name='{name}']")


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


@pytest.mark.parametrize("mission", MISSIONS, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_mission_of_the_project_makes_valid_worlds(export, tmp_path, mission):
    printed = export(mission).stdout
    robots = [name for name in models_in(tmp_path) if not name.startswith("the-")]
    assert robots
    assert printed.startswith(f"robots {len(robots)},")


@pytest.mark.parametrize(("right", "wrong"), [("<parent>base_link", "<parent>nothing"), ("mu2>", "mu3>")])
def test_libsdformat_refuses_a_damaged_world(export, tmp_path, right, wrong):
    export(rovers(tmp_path, "ada"))
    (tmp_path / "damaged.sdf").write_text((tmp_path / "world.sdf").read_text().replace(right, wrong))
    assert read_sdf(tmp_path / "damaged.sdf").returncode == 1


def test_any_name_makes_a_valid_model_with_its_topics_bridged(export, tmp_path):
    export(rovers(tmp_path, "world", "the-ground", '<a b="&">', "{{pose}}", "7", "甲", model="omni"))
    assert models_in(tmp_path)[1:] == ["robot-world", "the_ground", "a_b", "pose", "robot_7", "robot_e794b2"]
    world, (clock, *topics) = (
        ElementTree.parse(tmp_path / "world.sdf"),
        yaml.safe_load((tmp_path / "bridge.yaml").open()),
    )
    assert clock["gz_topic_name"] == f"/world/{world.find('world').get('name')}/clock"
    for tag, direction, kind in [("topic", "ROS_TO_GZ", "Twist"), ("odom_topic", "GZ_TO_ROS", "Odometry")]:
        bridged = [(t["topic_name"], t["gz_type_name"]) for t in topics if t["direction"] == direction]
        assert bridged == [(element.text, f"gz.msgs.{kind}") for element in world.iter(tag)]
    assert topics[0]["topic_name"] == "/world/odom"


def test_a_rover_has_the_missions_pose_size_and_limits(export, tmp_path):
    export(rovers(tmp_path, "ada"), "--speed", "0.25")
    ada = model(tmp_path, "ada")
    assert numbers(ada, "pose") == [0, 1, 0, 0, 0, 0.5]
    assert numbers(ada, "link/collision/geometry/cylinder/radius") == [0.2]
    limits = ["max_linear_velocity", "max_linear_acceleration", "min_linear_acceleration", "max_angular_velocity"]
    assert [numbers(ada, f"plugin/{limit}")[0] for limit in limits] == [0.7, 1.5, -2, 1.9]
    assert ada.findtext("plugin/odom_frame") == "map"
    assert "<real_time_factor>0.25<" in (tmp_path / "world.sdf").read_text()


@pytest.mark.parametrize("kind", ["diff_drive", "omni", "car"])
def test_harmonics_drive_names_the_models_joints_and_measures(export, tmp_path, kind):
    car = {"road": ROAD, "defaults": CAR, "robots": [{"name": "ada", "start": [9, 0]}]}
    export(write(tmp_path, **car) if kind == "car" else rovers(tmp_path, "ada", model=kind))
    ada = model(tmp_path, "ada")
    named = {element.text for element in ada.find("plugin") if element.tag.endswith("_joint")}
    assert named == {joint.get("name") for joint in ada.iter("joint")}
    for wheel in ada.findall("link/collision[@name='tyre']/.."):
        (x, y, z, *_), [radius] = numbers(wheel, "pose"), numbers(ada, "plugin/wheel_radius")
        assert z == radius == numbers(wheel, "collision/geometry/sphere/radius")[0]
        assert 2 * y * (1 if "left" in wheel.get("name") else -1) == numbers(ada, "plugin/wheel_separation")[0]
        assert abs(y) + radius <= 1 if kind == "car" else math.hypot(x, y) + radius <= 0.2


def test_the_walls_are_the_maps_blocked_cells_and_its_edge(export, tmp_path):
    rows = ["#####.", "#...?.", "#.#...", "######"]
    pixels = " ".join({"#": "0", "?": "128", ".": "254"}[cell] for cell in "".join(rows))
    (tmp_path / "floor.pgm").write_text(f"P2\n6 4\n255\n{pixels}\n")
    about = {"image": "floor.pgm", "resolution": 2, "origin": [100, 50, 1.5], "occupied_thresh": 0.65}
    (tmp_path / "floor.yaml").write_text(yaml.safe_dump({**about, "negate": 0, "free_thresh": 0.1}))
    export(write(tmp_path, map="floor.yaml", robots=[{"name": "a", "start": [97, 53], "goal": [97, 53], **ROVER}]))
    walls = model(tmp_path, "the-walls")
    assert numbers(walls, "pose") == [100, 50, 0, 0, 0, 1.5]
    boxes = [(numbers(box, "pose"), numbers(box, "geometry/box/size")) for box in walls.iter("collision")]
    for column, row in itertools.product(range(7), range(4)):
        point = [2 * column + 1, 2 * row + 1]
        is_in_a_box = any(all(abs(point[k] - at[k]) < size[k] / 2 for k in (0, 1)) for at, size in boxes)
        assert is_in_a_box == (column == 6 or rows[3 - row][column] != "."), (column, row)


def test_zones_places_and_stops_are_paint_and_no_obstacle(export: Callable[[Path], object], tmp_path: Path) -> None:
    zone = {"polygon": [[0, 2], [4, 2], [4, 5]], "keep_out": True}
    robots = [{"name": "ada", "start": [0, 0], "stops": [{"at": "shelf"}], "repeat": 2, **ROVER}]
    export(write(tmp_path, places={"shelf": [30, 0]}, zones=[zone], robots=robots))
    assert models_in(tmp_path) == ["the-ground", "ada"]
    ground = model(tmp_path, "the-ground")
    paint = {visual.get("name"): visual for visual in ground.iter("visual")}
    assert [numbers(paint[name], "pose")[:2] for name in ["place_0", "stop_0_0"]] == [[30, 0]] * 2
    assert [numbers(paint[f"zone_0_{side}"], "geometry/box/size")[0] for side in range(3)] == [4, 3, 5]
    assert not {"goal_0", "stop_0_1"} & paint.keys()
    assert len(list(ground.iter("collision"))) == 1


def test_a_meetings_place_is_ringed_and_names_are_strokes_whatever_they_hold(export, tmp_path):
    robots = [{"name": name, "start": [k, 0], "goal": [k, 0], **ROVER} for k, name in enumerate(["l", "bob"])]
    meeting = {"name": "<{{l}}&", "robots": ["l", "bob"], "at": [5, 6], "within": 2, "from": 50, "until": 51}
    people = [{"name": "<{{x}}", "path": [[9, 9]]}]
    export(write(tmp_path, robots=robots, meetings=[meeting], simulation={"people": people}))
    assert models_in(tmp_path) == ["the-ground", "l", "bob"]
    marks = [visual for visual in model(tmp_path, "the-ground").iter("visual") if "meeting" in visual.get("name")]
    ring = [numbers(visual, "pose")[:2] for visual in marks if "stroke" not in visual.get("name")]
    assert [math.dist(middle, [5, 6]) for middle in ring] == pytest.approx([2 * math.cos(math.pi / 24)] * 24)
    # An L is two strokes.
    plate, *strokes = model(tmp_path, "l-tag", "harmonic.sdf").iter("visual")
    assert len(strokes) == len(marks) - len(ring) == 2
    colours = [numbers(model(tmp_path, name), "link/visual/material/diffuse") for name in ("l", "bob")]
    assert numbers(plate, "material/emissive") == colours[0] != colours[1]


@pytest.mark.parametrize(
    ("mission", "corners"),
    [("handover", [[0, 0], [12, 0], [0, 8], [12, 8]]), ("merge", [[0, 2], [0, -14], [300, 2], [300, -2]])],
)
def test_the_window_opens_on_all_of_the_mission_and_little_else(export, tmp_path, mission, corners):
    export(ROOT / f"sim/missions/{mission}.yaml")
    view = ElementTree.parse(tmp_path / "harmonic.sdf").find("world/gui/plugin")
    (*eye, _, pitch, yaw), [degrees] = numbers(view, "camera_pose"), numbers(view, "horizontal_fov")
    ahead = np.array([math.cos(yaw) * math.cos(pitch), math.sin(yaw) * math.cos(pitch), -math.sin(pitch)])
    left = np.array([-math.sin(yaw), math.cos(yaw), 0])
    rays = [np.array([*corner, 0]) - eye for corner in corners]
    slopes = [max(abs(ray @ left), abs(ray @ np.cross(ahead, left)) * 16 / 9) / (ray @ ahead) for ray in rays]
    assert min(slopes) > 0
    assert 0.6 < max(slopes) / math.tan(math.radians(degrees / 2)) < 1


def test_the_map_for_a_localiser_has_the_faces_of_all_walls(export, tmp_path):
    (tmp_path / "floor.map").write_text("type octile\nheight 2\nwidth 4\nmap\n..@@\n.@@@\n")
    robots = [{"name": "ada", "start": [1, 3], "goal": [1, 3], **ROVER}]
    export(write(tmp_path, map="floor.map", map_resolution=2, robots=robots))
    shades = {"#": 0, "?": 128, ".": 254}
    picture = bytes(shades[cell] for cell in "".join(["####??", "#..#??", "#.##??", "###???"]))
    assert (tmp_path / "world-map.pgm").read_bytes() == b"P5\n6 4\n255\n" + picture
    checked = subprocess.run(["flockstep", "check", tmp_path / "world-map.yaml"], capture_output=True, check=True)
    assert b"from [-2.00, -2.00] to [10.00, 6.00]; 3 free, 12 occupied, 9 unknown" in checked.stdout
    export(rovers(tmp_path, "ada"))
    assert not list(tmp_path.glob("world-map.*"))


def test_sensors_are_for_floors_and_the_nodes_are_set_up_to_suit(export, tmp_path):
    assert "for floors" in export(ROOT / "sim/missions/merge.yaml", "--sensors", exit_code=2).stderr
    robots = [{"name": "ada", "start": [0, 0], "goal": [0, 0], **ROVER}]
    world = {"laser": {"rate": 1}, "people": [{"path": [[9, 9]], "speed": 3}], "faults": [{"kind": "blackout"}]}
    assert "`faults` are left out" in export(write(tmp_path, robots=robots, simulation=world)).stderr
    values = yaml.safe_load((tmp_path / "node-parameters.yaml").read_text())["/**"]["ros__parameters"]
    assert [values[name] for name in ("use_scan", "scan_timeout", "person_speed")] == [True, 2, 3]


def test_what_gazebo_cannot_drive_is_left_out_with_a_warning(export, tmp_path):
    robots = [{"name": "ada", "start": [9, 0]}, {"name": "bob", "start": [50, 0], "cooperative": False}]
    mission = {"road": ROAD, "defaults": CAR, "traffic": [{"lane": "main", "cars_per_hour": 9}]}
    warnings = export(write(tmp_path, robots=robots, **mission)).stderr
    assert all(words in warnings for words in ["not cooperative", "`traffic`", "start at rest"])
    assert models_in(tmp_path) == ["the-ground", "ada"]
    assert "it has none" in export(write(tmp_path, **mission), exit_code=2).stderr


def test_a_refusal_leaves_the_folder_as_it_was(export, tmp_path):
    (tmp_path / "plan.json").write_text("kept")
    export(rovers(tmp_path, "ada"))
    before = (tmp_path / "world.sdf").read_text()
    assert "cannot tell" in export(rovers(tmp_path, "cart 1", "cart-1"), exit_code=2).stderr
    assert "0.01 to 20" in export(rovers(tmp_path, "bob"), "--speed=nan", exit_code=2).stderr
    (tmp_path / "classic.sdf").unlink()
    (tmp_path / "classic.sdf").mkdir()
    assert "is a folder" in export(rovers(tmp_path, "bob"), exit_code=2).stderr
    assert [(tmp_path / name).read_text() for name in ("world.sdf", "plan.json")] == [before, "kept"]
    assert not list(tmp_path.glob(".*"))
