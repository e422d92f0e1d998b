"""Films the handover with a camera that stands where Gazebo's window opens: picture.py FOLDER"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from judge import MISSIONS, Judge
from lab import confine_dds, open_lab
from world import launch

MISSION = MISSIONS / "handover.yaml"
# Pictures for each simulated second, and for each second of the film.
TAKEN, SHOWN = 4, 12
# It is drawn at twice its size, which smooths the edges. The sky is cut off.
WIDTH, HEIGHT = 1440, 960
FINISH = "crop=iw:ih*0.82:0:ih*0.17,scale=iw/2:-1:flags=area"
CAMERA = """
<model name="the-camera">
  <static>true</static>
  <pose>{pose}</pose>
  <link name="camera">
    <sensor name="camera" type="camera">
      <update_rate>{rate}</update_rate>
      <topic>/film/image</topic>
      <camera>
        <horizontal_fov>{angle}</horizontal_fov>
        <image><width>{width}</width><height>{height}</height></image>
        <save enabled="true"><path/></save>
      </camera>
    </sensor>
  </link>
</model>
"""


def export_with_camera(folder: Path) -> Path:
    subprocess.run(["flockstep", "gazebo", MISSION, "--out", folder], check=True)
    tree = ElementTree.parse(folder / "harmonic.sdf")
    [world], [view] = tree.findall("world"), tree.findall("world/gui/plugin[camera_pose]")
    pose, angle = view.findtext("camera_pose"), math.radians(float(view.findtext("horizontal_fov", "")))
    world.append(ElementTree.fromstring(CAMERA.format(pose=pose, angle=angle, rate=TAKEN, width=WIDTH, height=HEIGHT)))
    [path] = world.iter("path")
    path.text = str(folder / "frames")
    tree.write(folder / "filmed.sdf")
    return folder / "filmed.sdf"


def film(folder: Path) -> list[Path]:
    """The frames from a second before the first robot moves."""
    confine_dds("LOCALHOST")
    files = {"bridge_file": folder / "bridge.yaml", "params_file": folder / "node-parameters.yaml"}
    with open_lab(folder) as lab:
        # Gazebo draws only for a camera that someone listens to.
        lab.run("listener", "gz", "topic", "--echo", "--topic", "/film/camera_info")
        judge = Judge(launch(lab, MISSION, True, world=export_with_camera(folder), **files), MISSION)
        before = len(list(folder.glob("frames/*.png")))
        judge.drive_to_goals()
        judge.check_times()
    frames = sorted(folder.glob("frames/*.png"), key=lambda file: int(file.stem.rpartition("_")[2]))
    return frames[max(0, before - TAKEN) : -1]


def main(pictures: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, frame in enumerate(film(folder)):
            frame.rename(folder / f"{number}.png")
        ffmpeg = ["ffmpeg", "-loglevel", "error", "-y"]
        colours = f"{FINISH},split[a][b];[a]palettegen[colours];[b][colours]paletteuse=dither=none"
        moving = ["-framerate", str(SHOWN), "-i", f"{folder}/%d.png", "-filter_complex", colours]
        subprocess.run([*ffmpeg, *moving, str(pictures / "gazebo.gif")], check=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
