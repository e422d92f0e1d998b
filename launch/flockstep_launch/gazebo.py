"""A mission in Gazebo: its world, the bridge, and a node for each robot on Gazebo's clock."""

import os
import shutil
import sys
from pathlib import Path

import yaml
from ament_index_python.packages import get_packages_with_prefixes

from . import fleet, harmonic
from .arguments import Argument, Given, LaunchError
from .programs import SHARE, Command, Node, Program, flockstep, parameter_file, scratch_folder

# Real seconds. Gazebo waits for the nodes and for its lidars, which is no pause.
CLOCK_TIMEOUT = 30
# They are flags of `flockstep gazebo` too.
SENSES = ("sensors", "own_localiser")

ARGUMENTS = [
    *fleet.NODE_ARGUMENTS,
    Argument("headless", "false", "Run Gazebo without its window."),
    Argument("speed", "1", "The most simulated seconds a real one."),
    Argument("sensors", "false", "Give each robot a lidar and wheel odometry, even if the mission does not."),
    Argument("own_localiser", "false", "Leave the transform from map to odom to a localiser of yours."),
    Argument("world", "", "A world of your own, instead of the mission's."),
    Argument("bridge_file", "", "The topics of that world, as for ros_gz_bridge."),
    Argument("bridge", "auto", "ros_gz, or flockstep's relay. auto takes ros_gz if it is installed."),
    Argument("plugin", "true", "False runs the world with Gazebo's own systems alone."),
    Argument("record", "", "A file for Gazebo's poses and contacts."),
    Argument("classic", "false", "Gazebo Classic 11, not Harmonic."),
]


def export(given: Given) -> Path:
    folder = scratch_folder()
    flags = [f"--{name.replace('_', '-')}" for name in SENSES if given.flag(name)]
    exported = flockstep("gazebo", given.path("mission"), "--out", folder, f"--speed={given['speed']}", *flags)
    sys.stderr.write(exported.stderr)
    return folder


def exported_world(given: Given) -> str:
    if given.flag("classic"):
        return "classic.sdf"
    return "harmonic.sdf" if given.flag("plugin") else "world.sdf"


def record_file(given: Given) -> str:
    """Gazebo only adds to it, so that a reset loses nothing."""
    if not given["record"]:
        return ""
    if given.path("record").exists():
        raise LaunchError(f"record: {given.path('record')} exists; remove it, or give another name")
    if not os.access(given.path("record").parent, os.W_OK | os.X_OK):
        raise LaunchError(f"record: cannot write to {given.path('record').parent}")
    return str(given.path("record"))


def bridge(given: Given, topics: Path, environment: dict[str, str]) -> Program:
    choice = given.choice("bridge", "auto", "ros_gz", "relay")
    is_installed = "ros_gz_bridge" in get_packages_with_prefixes()
    if choice == "ros_gz" and not is_installed:
        raise LaunchError(f"ros_gz_bridge is not installed. {harmonic.ADVICE} Or use bridge:=relay.")
    if choice != "relay" and is_installed:
        files = [parameter_file({"config_file": topics})]
        return Node("parameter_bridge", "ros_gz_bridge", parameter_files=files, environment=environment)
    words = [sys.executable, harmonic.SOURCES / "relay.py", topics, "--gazebo-half", harmonic.built() / "relay"]
    return Command("relay", list(map(str, words)), environment)


def first_on(variable: str, folder: Path) -> dict[str, str]:
    return {variable: os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))}


def in_harmonic(given: Given, world: Path, topics: Path) -> list[Program]:
    if not harmonic.version():
        raise LaunchError(f"Gazebo Harmonic is not installed. {harmonic.ADVICE} Or use Classic 11, with classic:=true.")
    environment = {"GZ_IP": os.environ.get("GZ_IP", "127.0.0.1"), "FLOCKSTEP_RECORD": record_file(given)}
    between = bridge(given, topics, environment)
    environment = environment | first_on("GZ_SIM_RESOURCE_PATH", world.parent)
    if given.flag("plugin"):
        environment |= first_on("GZ_SIM_SYSTEM_PLUGIN_PATH", harmonic.built())
    # Apart, since a `gz sim` that starts both leaves them running if it is killed while they are slow to end.
    gz, is_headless = ["gz", "sim", "--force-version", harmonic.MAJOR], given.flag("headless")
    server = Command("gazebo", [*gz, "-s", "-r", *["--headless-rendering"] * is_headless, str(world)], environment)
    return [server, between] if is_headless else [server, between, Command("window", [*gz, "-g"], environment)]


def in_classic(given: Given, world: Path) -> list[Program]:
    sources, is_headless = SHARE / "sim/classic", given.flag("headless")
    for program in ["gzserver"] if is_headless else ["gzserver", "gzclient"]:
        if not shutil.which(program):
            raise LaunchError(
                f"Not installed: {program}. Run `sudo apt install gazebo libgazebo-dev` where Gazebo Classic 11 is "
                f"packaged, build {sources} with CMake, and put the build folder on GAZEBO_PLUGIN_PATH."
            )
    words = [sys.executable, str(sources / "bridge.py"), str(world), f"--speed={given['speed']}"]
    server = Command("gazebo", [*words, f"--record={record_file(given) or os.devnull}"])
    return [server] if is_headless else [server, Command("gzclient", ["gzclient"])]


def refuse_what_would_be_ignored(given: Given) -> None:
    is_wanted = {name: given.flag(name) for name in SENSES} | {"speed": given.number("speed") != 1}
    is_wanted |= {name: bool(given[name]) for name in ("world", "bridge_file", "record")}
    for setting, holds, ignored in [
        ("classic:=true", given.flag("classic"), [*SENSES, "world", "bridge_file"]),
        ("plugin:=false", not given.flag("plugin"), [*SENSES, "record"]),
        ("a world of your own", bool(given["world"]), [*SENSES, "speed"]),
    ]:
        if holds and (name := next(filter(is_wanted.get, ignored), None)):
            raise LaunchError(f"{name} does not go with {setting}")


def programs(given: Given) -> list[Program]:
    refuse_what_would_be_ignored(given)
    world, topics = given.file("world"), given.file("bridge_file")
    if world and not topics:
        raise LaunchError("world: also give bridge_file, which lists its topics")
    defaults, fixed = [parameter_file({"clock_timeout": CLOCK_TIMEOUT})], {}
    if not world or not topics:
        folder = export(given)
        world, topics = folder / exported_world(given), topics or folder / "bridge.yaml"
        fitted = folder / "node-parameters.yaml"
        has_lidars = yaml.safe_load(fitted.read_text())["/**"]["ros__parameters"]["use_scan"]
        if has_lidars and world.stem != "harmonic":
            raise LaunchError("the mission's lidars need Gazebo Harmonic with the plugin")
        defaults.append(fitted)
        # A copy of config/robot.yaml as params_file must not blind the robots.
        fixed = {"use_scan": True} if has_lidars else {}
    nodes = fleet.nodes(given, True, defaults, **fixed)
    return [*(in_classic(given, world) if given.flag("classic") else in_harmonic(given, world, topics)), *nodes]
