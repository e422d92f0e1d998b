"""Finds Gazebo Harmonic, and builds sim/harmonic for it.

That is done on first use and not by colcon, so that a robot's build never needs Gazebo, which may also come later.
"""

import fcntl
import functools
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from .arguments import LaunchError
from .programs import SHARE

MAJOR = "8"
SOURCES = SHARE / "sim/harmonic"
ADVICE = "Run `sudo apt install ros-jazzy-ros-gz`, then source ROS again."


@functools.cache
def version() -> str | None:
    """Gazebo Classic has a `gz` too, and so have Harmonic's libraries without the simulator."""
    if not shutil.which("gz"):
        return None
    versions = subprocess.run(["gz", "sim", "--versions"], capture_output=True, text=True, check=False).stdout
    return next((found for found in versions.split() if found.startswith(f"{MAJOR}.")), None)


def build_folder() -> Path:
    """One for each Gazebo and each state of the sources."""
    digest = hashlib.sha256(f"{shutil.which('gz')} {version()}".encode())
    for source in sorted(file for file in SOURCES.iterdir() if file.suffix in (".txt", ".cc", ".hh")):
        digest.update(source.read_bytes())
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return Path(os.environ.get("FLOCKSTEP_CACHE") or caches / "flockstep") / "gazebo-plugin" / digest.hexdigest()[:16]


def built() -> Path:
    """The folder that has the plugin, and Gazebo's half of the relay."""
    folder = build_folder()
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "build.log").open("a") as log:
        fcntl.flock(log, fcntl.LOCK_EX)
        if (folder / "done").exists():
            return folder
        if not shutil.which("cmake"):
            raise LaunchError("cmake is needed to build flockstep's plugin for Gazebo. Run `sudo apt install cmake`.")
        print(f"Building flockstep's plugin for Gazebo in {folder}. This takes a minute, once.", file=sys.stderr)
        # It would remember a Gazebo that an earlier try had not found.
        (folder / "CMakeCache.txt").unlink(missing_ok=True)
        for step in (["-S", str(SOURCES), "-B", str(folder)], ["--build", str(folder), "--parallel", "2"]):
            if subprocess.run(["cmake", *step], stdout=log, stderr=log, check=False).returncode != 0:
                raise LaunchError(
                    f"The plugin did not build; see {log.name}. It needs a C++ compiler and Gazebo's development "
                    "files. With plugin:=false and ros_gz_bridge, nothing is built."
                )
        (folder / "done").touch()
    return folder
