"""A sweep of the demo over 50 seeds and 3 loss rates, against the same runs one by one. It needs two idle cores.

python3 benches/sweep.py FLOCKSTEP FOLDER [SEEDS]
"""

import csv
import json
import shlex
import subprocess
import sys
import time
from pathlib import Path

TARGET = 0.6
LOSSES = "simulation.network.loss=0,0.1,0.3"


def seconds(*command: str | Path) -> float:
    """By the clock. Exit 1 is a broken promise, and so a result."""
    start = time.monotonic()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        sys.exit(done.stderr)
    return time.monotonic() - start


def main(flockstep: str, folder: Path, seeds: str) -> None:
    sweep = [flockstep, "sweep", "--demo", "--seeds", seeds, "--set", LOSSES]
    on_two = seconds(*sweep, "--jobs", "2", "--out", folder / "two")
    on_one = seconds(*sweep, "--jobs", "1", "--out", folder / "one")
    table = (folder / "two/sweep.csv").read_text()
    if table != (folder / "one/sweep.csv").read_text():
        sys.exit("the table on one core is not that on two")

    rows, by_hand = list(csv.DictReader(table.splitlines())), 0.0
    for row in rows:
        # The peer is spared the large files too.
        words = [*shlex.split(row["replay"])[1:], "--skip", "trace,mcap,report"]
        by_hand += seconds(flockstep, *words, "--out", folder / "single")
        summary = json.loads((folder / "single/summary.json").read_text())
        if (summary["kept"], summary["messages"]["lost"]) != (row["outcome"] == "kept", int(row["messages_lost"])):
            sys.exit(f"{row['replay']} is not the run of the sweep")
    print(f"{len(rows)} runs one by one take {by_hand:.1f} s, and a sweep on one core {on_one:.1f} s.")
    print(f"On two cores it takes {on_two:.1f} s, which is {on_two / by_hand:.2f} of the time, with the same table.")
    if on_two > TARGET * by_hand:
        sys.exit(f"that is more than {TARGET}; are both cores idle?")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), sys.argv[3] if len(sys.argv) > 3 else "50")
