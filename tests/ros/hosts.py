"""Robots on hosts of their own: network namespaces on a bridge, inside a sandbox with no link to the outside."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ament_index_python.packages import get_package_share_directory

from lab import PROFILE_VARIABLE, Lab, confine_dds

ROBOTS = "10.77.0.128/25"


def sandbox() -> list[str]:
    """A command that runs another with a network, mounts and processes of its own. They all end with it."""
    rights = [] if os.geteuid() == 0 else ["--map-root-user"]
    return ["unshare", *rights, "--net", "--mount-proc", "--pid", "--fork", "--kill-child"]


def obstacle() -> str | None:
    """Why this machine cannot make hosts, if it cannot."""
    trial = "ip link add type veth && ip link add type bridge && nft add table ip trial && mount -t tmpfs trial /mnt"
    try:
        tried = subprocess.run([*sandbox(), "sh", "-c", trial], capture_output=True, text=True, check=False)
    except OSError as error:
        return str(error)
    return tried.stderr.strip() or "failed" if tried.returncode else None


def in_sandbox(script: str, *arguments: str | Path) -> int:
    return subprocess.run([*sandbox(), sys.executable, script, *arguments], check=False).returncode


def run(*command: str, text: str | None = None) -> str:
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def build_network() -> None:
    """Call it in the sandbox, before ROS starts. The client and the simulator are on the bridge itself."""
    assert not run("ip", "link", "show", "up").strip(), "not in a sandbox"
    steps = "link set lo up\nlink add air type bridge mcast_snooping 0\naddr add 10.77.0.1/24 dev air\nlink set air up"
    run("ip", "-batch", "-", text=f"{steps}\nroute add 224.0.0.0/4 dev air\n")
    confine_dds("SUBNET")
    # Shared memory would go round the network.
    os.environ["FASTDDS_BUILTIN_TRANSPORTS"] = "UDPv4"


def use_wifi_profile(lab: Lab) -> None:
    """For the nodes that start from now on. The hosts share /dev/shm, but Fast DDS takes them for separate machines."""
    profile = Path(get_package_share_directory("flockstep")) / "config/fastdds-wifi.xml"
    lab.environment[PROFILE_VARIABLE] = str(profile)


def delay_link(lab: Lab, number: int, milliseconds: float) -> None:
    """Puts vde's wirefilter between a host and the bridge, since not every kernel has netem. It delays both ways."""
    near, far, side, switch = f"near{number}", f"far{number}", f"side{number}", lab.folder / f"switch{number}"
    steps = [
        f"tuntap add {near} mode tap",
        f"tuntap add {far} mode tap",
        f"link add {side} up type bridge mcast_snooping 0",
    ]
    steps += [
        f"link set host{number} master {side}",
        f"link set {near} up master {side}",
        f"link set {far} up master air",
    ]
    run("ip", "-batch", "-", text="\n".join(steps) + "\n")
    # Both end when their input does.
    for name, command in [
        ("switch", f"vde_switch --hub --tap {near} --sock {shlex.quote(str(switch))}"),
        ("wire", f"wirefilter -v {shlex.quote(f'{switch}:tap://{far}')} -d {milliseconds}"),
    ]:
        lab.run(name, "bash", "-c", f"exec {command} < <(sleep infinity)")
        lab.wait("the switch", (switch / "ctl").exists)


class Host:
    def __init__(self, lab: Lab, number: int) -> None:
        self.address = f"10.77.0.{128 + number}"
        pid = lab.run("host", "unshare", "--net", "sleep", "infinity").popen.pid
        lab.wait("a namespace", lambda: os.readlink(f"/proc/{pid}/ns/net") != os.readlink("/proc/self/ns/net"))
        self.enter = ["nsenter", f"--net=/proc/{pid}/ns/net"]
        run(
            "ip",
            "link",
            "add",
            f"host{number}",
            "up",
            "master",
            "air",
            "type",
            "veth",
            "peer",
            "wifi",
            "netns",
            str(pid),
        )
        steps = (
            f"link set lo up\naddr add {self.address}/24 dev wifi\nlink set wifi up\nroute add 224.0.0.0/4 dev wifi\n"
        )
        run(*self.enter, "ip", "-batch", "-", text=steps)
        self._nft("add table ip radio")
        self._nft("add counter ip radio lost; add counter ip radio sent")
        self._nft("add chain ip radio in { type filter hook prerouting priority -500; }")
        self._nft("add chain ip radio out { type filter hook postrouting priority 0; }")
        self._nft(f"add rule ip radio out oifname wifi ip daddr {{ {ROBOTS}, 224.0.0.0/4 }} counter name sent")

    def lose(self, percent: int, cut_off_from: Sequence["Host"] = ()) -> None:
        """Of what other robots send. A robot's own base is not behind the radio."""
        matches = [f"ip saddr {other.address}" for other in cut_off_from]
        matches += [f"iifname wifi ip saddr {ROBOTS} numgen random mod 100 < {percent}"] if percent else []
        rules = [f"add rule ip radio in {match} counter name lost drop" for match in matches]
        self._nft("\n".join(["flush chain ip radio in", *rules]))

    def count(self, counter: str) -> dict[str, int]:
        """The packets and bytes, with their IP headers, that it has `lost` or `sent` to other robots."""
        return json.loads(run(*self.enter, "nft", "--json", "list", "counter", "ip", "radio", counter))["nftables"][1][
            "counter"
        ]

    def _nft(self, commands: str) -> None:
        run(*self.enter, "nft", "--file", "-", text=commands + "\n")
