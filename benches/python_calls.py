"""The Python package beside NeuroKit2 and sleepecg, on arrays in memory.

    pip install . && python benches/python_calls.py [--record data/mitdb/100.dat]

The hour of ECG is simulated unless --record names a two-lead MIT-BIH signal file.
"""

import argparse
import statistics
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import neurokit2 as nk
import numpy as np
import rrbench
from numpy.typing import NDArray
from scipy import signal
from sleepecg.heartbeats import detect_heartbeats

RATE = 360


def hour(record: Path | None) -> NDArray[np.float64]:
    if record is None:
        lead = nk.ecg_simulate(duration=60, sampling_rate=RATE, random_state=1)
    else:
        frames = np.fromfile(record, np.uint8).reshape(-1, 3).astype(np.int16)
        lead = ((frames[:, 0] | frames[:, 1] << 8) << 4 >> 4) / 200
    return np.resize(lead, 3600 * RATE)


def side_by_side(title: str, tasks: dict[str, Callable[[], object]], runs: int = 15) -> None:
    """The tasks take turns, which spreads any other load over all of them."""
    seconds: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(runs):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            seconds[name].append(time.perf_counter() - started)
    print(title)
    for name, own in seconds.items():
        print(f"  {name:<44}{1e3 * statistics.median(own):8.2f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", type=Path)
    ecg = hour(parser.parse_args().record)
    warnings.simplefilter("ignore")
    swings = signal.lfilter([1], [1, -0.9], np.random.default_rng(1).normal(0, 15, 375))
    peaks = np.cumsum(np.round(800 + swings)).astype(int)
    rr_ms = np.diff(peaks)
    side_by_side(
        "The features of five clean minutes",
        {
            "rrbench": lambda: rrbench.features(rr_ms),
            "NeuroKit2 hrv_time and hrv_frequency": lambda: (
                nk.hrv_time(peaks),
                nk.hrv_frequency(peaks),
            ),
        },
    )
    side_by_side(
        "The beats of an hour of ECG",
        {
            "rrbench": lambda: rrbench.beats(ecg, signal="ecg", rate=RATE),
            "rrbench on one thread": lambda: rrbench.beats(ecg, signal="ecg", rate=RATE, threads=1),
            "rrbench, pan-tompkins": lambda: rrbench.beats(
                ecg, signal="ecg", rate=RATE, detector="pan-tompkins"
            ),
            "sleepecg": lambda: detect_heartbeats(ecg, RATE),
            "NeuroKit2": lambda: nk.ecg_findpeaks(nk.ecg_clean(ecg, RATE), RATE),
        },
    )


if __name__ == "__main__":
    main()
