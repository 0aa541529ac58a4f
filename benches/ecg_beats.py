"""Times the R peaks of an hour of ECG in rrbench and in NeuroKit2, side by side.

Run: python benches/ecg_beats.py [--record data/mitdb/100.dat]

Both read one file in WFDB format 16. rrbench is timed as a whole process. NeuroKit2 is timed
after its import, from reading the file to the peaks, with its default method and with its
Pan-Tompkins. The hour is simulated unless --record names a two-lead MIT-BIH signal file.
"""

import argparse
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import neurokit2 as nk
import numpy as np
from numpy.typing import NDArray

RATE = 360
SAMPLES = 3600 * RATE


def hour(record: Path | None) -> NDArray[np.int16]:
    if record is None:
        lead = 200 * nk.ecg_simulate(duration=60, sampling_rate=RATE, random_state=1)
    else:
        frames = np.fromfile(record, np.uint8).reshape(-1, 3).astype(np.int16)
        lead = (frames[:, 0] | frames[:, 1] << 8) << 4 >> 4
    return np.resize(lead, SAMPLES).astype("<i2")


def with_rrbench(program: Path, samples: Path) -> int:
    command = [str(program), "beats", str(samples), "--signal", "ecg", "--mains", "60"]
    rows = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return sum(row != "NaN" for row in rows[1:])


def with_neurokit(method: str, samples: Path) -> int:
    cleaned = nk.ecg_clean(np.fromfile(samples, "<i2") / 200, RATE, method=method)
    return len(nk.ecg_findpeaks(cleaned, RATE, method=method)["ECG_R_Peaks"])


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(task: Callable[[], int]) -> tuple[float, float, int]:
    wall, cpu = time.perf_counter(), cpu_seconds()
    beats = task()
    return time.perf_counter() - wall, cpu_seconds() - cpu, beats


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", type=Path)
    parser.add_argument("--rrbench", type=Path, default=Path("target/release/rrbench"))
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        samples = Path(folder) / "hour.dat"
        hour(arguments.record).tofile(samples)
        samples.with_suffix(".hea").write_text(f"hour 1 {RATE} {SAMPLES}\nhour.dat 16 200\n")
        tasks = {"rrbench": partial(with_rrbench, arguments.rrbench, samples)}
        for method in ["neurokit", "pantompkins1985"]:
            tasks[f"NeuroKit2 {nk.__version__} {method}"] = partial(with_neurokit, method, samples)
        # Taking turns spreads any other load over all of them.
        runs = [[measure(task) for task in tasks.values()] for _ in range(arguments.runs)]
    print(f"Median of {arguments.runs} runs on {os.cpu_count()} cores")
    for name, (wall, cpu, beats) in zip(tasks, np.median(runs, axis=0), strict=True):
        print(f"{name:<34} wall {wall:6.3f} s   CPU {cpu:6.3f} s   {beats:.0f} beats")


if __name__ == "__main__":
    main()
