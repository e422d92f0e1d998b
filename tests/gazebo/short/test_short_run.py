"""The one run in Gazebo Harmonic that is short enough for every scripts/test."""

import pytest
from flockstep_launch import harmonic
from sensor_msgs.msg import LaserScan

from fleet import mission_text, write_map
from judge import Judge
from test_parameters import get
from world import launch


@pytest.mark.skipif(not harmonic.version(), reason="NOT TESTED: Gazebo Harmonic is not installed")
def test_two_rovers_with_lidars_and_wheel_odometry_swap_places(lab):
    robots = {"ada": ([0.8, 1.5, 0], [2.2, 1.5]), "bob": ([2.2, 1.5, 3.14], [0.8, 1.5])}
    file = lab.write("mission.yaml", mission_text(robots, horizon=30, map=write_map(lab, "room", "... ... ...", 1)))
    scans = lab.record("/ada/scan", LaserScan)
    # A copy of config/robot.yaml has this line.
    blind = lab.write("blind.yaml", "/**: {ros__parameters: {use_scan: false}}")
    judge = Judge(launch(lab, file, sensors=True, speed=2, params_file=blind), file)
    assert get(lab, "use_scan") == [True]
    judge.drive_to_goals()
    judge.check_beliefs(0.03)
    # Bob's body is ahead, and a wall behind.
    assert [scans[0].ranges[180], scans[0].ranges[0]] == pytest.approx([1.4 - 0.17, 0.8], abs=0.05)
    judge.world.assert_ends_cleanly()
