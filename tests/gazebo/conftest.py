import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from ament_index_python.packages import get_package_prefix

from lab import Lab, confine_dds, open_lab

confine_dds("LOCALHOST")


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--classic", action="store_true", help="run the tests of both/ in Gazebo Classic")


@pytest.fixture
def lab(tmp_path: Path) -> Iterator[Lab]:
    with open_lab(tmp_path) as opened:
        opened.environment["GZ_PARTITION"] = f"flockstep-test-{opened.environment['ROS_DOMAIN_ID']}"
        yield opened


@pytest.fixture
def is_classic(request: pytest.FixtureRequest) -> bool:
    return request.config.getoption("classic")


@pytest.fixture
def export(tmp_path: Path) -> Callable[..., subprocess.CompletedProcess[str]]:
    """Runs `flockstep gazebo`, into the test's folder."""

    def run(mission: str | Path, *arguments: str, exit_code: int = 0) -> subprocess.CompletedProcess[str]:
        flockstep = Path(get_package_prefix("flockstep")) / "lib/flockstep/flockstep"
        command = [flockstep, "gazebo", mission, "--out", tmp_path, *arguments]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == exit_code, done.stderr
        return done

    return run
