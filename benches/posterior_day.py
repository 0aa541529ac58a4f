"""Times the correction of a 24-hour recording by posterior and by NeuroKit2, side by side.

Run: python benches/posterior_day.py [--record data/nsr2db/nsr002_rr_secs.txt] [--loss 0.05]

rrbench is timed as a whole process: it reads the file, draws all its series and prints one.
NeuroKit2 is timed in `signal_fixpeaks` alone, with its defaults. The day is simulated unless
--record names a text export of nsr2db. --loss drops a share of the beats first.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import neurokit2 as nk
import numpy as np
from numpy.typing import NDArray
from scipy import signal

RATE = 128


def day(record: Path | None, loss: float) -> NDArray[np.int64]:
    """Beat times, in samples."""
    rng = np.random.default_rng(1)
    if record is None:
        beats = np.cumsum(0.8 + signal.lfilter([1], [1, -0.9], rng.normal(0, 0.02, 108_000)))
        beats[rng.random(len(beats)) < 0.003] -= 0.25
    else:
        beats = np.cumsum(np.loadtxt(record))
    return np.unique(np.round(RATE * beats[rng.random(len(beats)) >= loss]).astype(np.int64))


def measure(task: Callable[[], int]) -> tuple[float, float, int]:
    """Seconds on the clock and of the processor, children included, and the task's result."""
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    result = task()
    return time.perf_counter() - wall, sum(os.times()[:4]) - cpu, result


def with_rrbench(program: Path, intervals: Path) -> int:
    command = [str(program), "correct", str(intervals), "--method", "posterior"]
    return subprocess.run(command, capture_output=True, check=True).stdout.count(b"\n")


def with_neurokit(beats: NDArray[np.int64]) -> int:
    return len(nk.signal_fixpeaks(beats, sampling_rate=RATE)[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", type=Path)
    parser.add_argument("--loss", type=float, default=0.0)
    parser.add_argument("--rrbench", type=Path, default=Path("target/release/rrbench"))
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    beats = day(arguments.record, arguments.loss)
    with tempfile.TemporaryDirectory() as folder:
        intervals = Path(folder) / "day.txt"
        np.savetxt(intervals, 1000 * np.diff(beats) / RATE, fmt="%.4f")
        tasks = {
            "rrbench posterior": partial(with_rrbench, arguments.rrbench, intervals),
            f"NeuroKit2 {nk.__version__} signal_fixpeaks": partial(with_neurokit, beats),
        }
        # Taking turns spreads any other load over both.
        runs = [[measure(task) for task in tasks.values()] for _ in range(arguments.runs)]
    print(f"{len(beats)} beats; median of {arguments.runs} runs on {os.cpu_count()} cores")
    for name, (wall, cpu, kept) in zip(tasks, np.median(runs, axis=0), strict=True):
        print(f"{name:<34} wall {wall:6.3f} s   CPU {cpu:6.3f} s   {kept:.0f} beats")


if __name__ == "__main__":
    main()
