"""One ROS domain to try things in: the installed executables as processes, and an rclpy client."""

import contextlib
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.utilities import get_rmw_implementation_identifier
from std_srvs.srv import Trigger

T = TypeVar("T")

# Seconds. Only a failing test waits this long, so it allows for a very busy machine.
PATIENCE = float(os.environ.get("FLOCKSTEP_TEST_PATIENCE", "120"))
# Fast DDS 3, which came with Kilted, has renamed it.
PROFILE_VARIABLE = (
    f"{'FASTRTPS' if os.environ['ROS_DISTRO'] in ('humble', 'jazzy') else 'FASTDDS'}_DEFAULT_PROFILES_FILE"
)
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
BEST_EFFORT = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
STAND_IN = [sys.executable, str(Path(__file__).with_name("launcher.py"))]
LAUNCH = ["ros2", "launch", "flockstep"] if shutil.which("ros2") else STAND_IN


def confine_dds(discovery_range: str) -> None:
    """Drops every setting by which a test could reach a real robot."""
    for name in list(os.environ):
        if name.startswith(("FASTRTPS_", "FASTDDS_", "CYCLONEDDS_", "ROS_SECURITY", "ROS_STATIC", "ROS_DISCOVERY")):
            del os.environ[name]
    if discovery_range == "LOCALHOST" and get_rmw_implementation_identifier().startswith("rmw_fastrtps"):
        # ROS's own LOCALHOST would bring shared memory back.
        os.environ[PROFILE_VARIABLE] = str(Path(__file__).with_name("loopback.xml"))
        discovery_range = "SYSTEM_DEFAULT"
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = discovery_range


@contextlib.contextmanager
def free_domain() -> Iterator[int]:
    """A domain that no other test on this machine has. The ports of those above 100 may be taken."""
    for domain in range(40, 101):
        with (Path(tempfile.gettempdir()) / f"flockstep-{os.getuid()}-domain-{domain}").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    raise RuntimeError("no ROS domain is free")


class Process:
    def __init__(self, command: Sequence[str | Path], log: Path, environment: dict[str, str]) -> None:
        self.log_file = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment, start_new_session=True
            )

    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def end(self, how: signal.Signals = signal.SIGINT) -> int:
        self.popen.send_signal(how)
        return self.exit_code()

    def exit_code(self) -> int:
        return self.popen.wait(PATIENCE)

    def kill_group(self) -> None:
        if self.popen.poll() is None:
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


class Lab:
    def __init__(self, folder: Path, domain: int) -> None:
        self.folder = folder
        self.environment = {**os.environ, "ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder / "ros")}
        self.processes: list[Process] = []
        self.context = rclpy.Context()
        rclpy.init(context=self.context, domain_id=domain, args=["--ros-args", "--disable-external-lib-logs"])
        self.node = rclpy.create_node("client", context=self.context, start_parameter_services=False)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.clients: dict[str, Any] = {}
        self.is_open = True
        self.spinner = threading.Thread(target=self._spin, daemon=True)
        self.spinner.start()

    def _spin(self) -> None:
        while self.is_open:
            self.executor.spin_once(0.1)

    def close(self) -> None:
        for process in self.processes:
            process.popen.send_signal(signal.SIGCONT)
            process.popen.send_signal(signal.SIGINT)
        for process in self.processes:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.popen.wait(20)
            process.kill_group()
            print(f"--- {process.log_file.name}\n{process.log()[-6000:]}")
        self.is_open = False
        self.spinner.join()
        self.node.destroy_node()
        self.context.shutdown()

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def run(self, label: str, *command: str | Path) -> Process:
        process = Process(command, self.folder / f"{len(self.processes)}-{label}.log", self.environment)
        self.processes.append(process)
        return process

    def launch(self, file: str, **arguments: Any) -> Process:
        """By the real `ros2 launch`, where there is one."""
        return self.run("launch", *LAUNCH, f"{file}.launch.py", *(f"{name}:={it}" for name, it in arguments.items()))

    def start(
        self,
        executable: str,
        namespace: str = "",
        remap: Sequence[str] = (),
        under: Sequence[str] = (),
        **parameters: Any,
    ) -> Process:
        """Starts an installed node. `under` is a command that runs it, such as nsenter."""
        file = self.write(f"{len(self.processes)}.yaml", yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
        path = Path(get_package_prefix("flockstep")) / "lib/flockstep" / executable
        arguments = [word for rule in [f"__ns:=/{namespace}", *remap] for word in ("-r", rule)]
        arguments += ["--params-file", file] if parameters else []
        return self.run(namespace.replace("/", "-") or executable, *under, path, "--ros-args", *arguments)

    def record(self, topic: str, kind: Any, qos: Any = 1000) -> list[Any]:
        """A list that grows with each message."""
        messages: list[Any] = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def wait(self, what: str, condition: Callable[[], T], patience: float = PATIENCE) -> T:
        end = time.monotonic() + patience
        while not (result := condition()):
            assert self.spinner.is_alive(), "the client has crashed"
            assert time.monotonic() < end, f"waited in vain for {what}"
            time.sleep(0.05)
        return result

    def next(self, messages: list[T], count: int) -> list[T]:
        """The next `count` messages that come."""
        first = len(messages)
        self.wait(f"{count} more messages", lambda: len(messages) >= first + count)
        return messages[first : first + count]

    def call(self, service: str, kind: Any = Trigger, **fields: Any) -> Any:
        """Asks again if no answer comes: DDS loses one that is sent before it has matched both ends."""
        if service not in self.clients:
            self.clients[service] = self.node.create_client(kind, service)
        client = self.clients[service]
        self.wait(service, client.service_is_ready)
        for _ in range(6):
            answer, done = client.call_async(kind.Request(**fields)), threading.Event()
            answer.add_done_callback(lambda _, done=done: done.set())
            if done.wait(PATIENCE / 6):
                return answer.result()
        raise AssertionError(f"{service} does not answer")


@contextlib.contextmanager
def open_lab(folder: Path) -> Iterator[Lab]:
    with free_domain() as domain, contextlib.closing(Lab(folder, domain)) as lab:
        yield lab
