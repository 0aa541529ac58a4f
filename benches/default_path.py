"""What users run, beside another build of rrbench such as the last release. Unix only.

    python benches/default_path.py OTHER [--data data] [--rrbench target/release/rrbench]

The data folder needs `nsr2db` and `stress-predict`. Both builds are timed as whole processes,
in turns.
"""

import argparse
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent

# One shard of one repeat, on 42 records, stands for this many in the whole study.
SHARDS = 41 * 100 * 54 / 42


def cost(command: list[str | Path]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime


def lossy_day(program: Path, record: Path, out: Path) -> Path:
    listed = subprocess.run(
        [program, "correct", record, "--method", "none", "--to", "ms"],
        capture_output=True,
        check=True,
    )
    beats = np.cumsum(np.loadtxt(io.BytesIO(listed.stdout)))
    np.savetxt(out, np.diff(beats[np.random.default_rng(1).random(len(beats)) >= 0.05]), "%.4f")
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--data", type=Path, default=Path("data"))
    parser.add_argument("--rrbench", type=Path, default=Path("target/release/rrbench"))
    arguments = parser.parse_args()
    os.environ["RRBENCH_DATA"] = str(arguments.data)
    programs = [arguments.other, arguments.rrbench]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        day = lossy_day(arguments.rrbench, arguments.data / "nsr2db/nsr001.ecg", folder / "day.txt")
        wrists = sorted(arguments.data.glob("stress-predict/*/IBI.csv"))
        for title, files, runs in [("A day with 5% lost", [day], 5), ("Wrist files", wrists, 1)]:
            turns = [
                [cost([program, "features", "--window", "300", *files])[0] for program in programs]
                for _ in range(runs)
            ]
            theirs, ours = map(statistics.median, zip(*turns, strict=True))
            print(f"{title}: {theirs:.2f} s against {ours:.2f} s, {theirs / ours:.1f} times")
        study = [
            "run",
            str(HERE / "all_of_nsr2db.toml"),
            "--repeats=1",
            "--shard=1/41",
            "--threads=1",
        ]
        theirs, ours = (
            SHARDS * cost([program, *study, "--out", folder / str(number)])[1] / 3600
            for number, program in enumerate(programs)
        )
        print(f"All of nsr2db: {theirs:.0f} core-hours against {ours:.0f}")


if __name__ == "__main__":
    main()
