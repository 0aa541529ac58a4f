"""rrbench beside NumPy, SciPy, scikit-learn and NeuroKit2. Unix only.

    cargo build --release
    python benches/compare.py [--dataset nsr2db] [agreement realtime dvc neurokit scaling]

`agreement` gives both sides the same damaged series, and fails if their features differ. The
others time whole studies. rrbench is timed as a process, from reading the data to the finished
report. Python is timed from series in memory to scores in memory, with no files and no figures.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import baseline_study
import numpy as np
import pandas as pd
from baseline import PROTOCOLS, Array, Series, window_starts, windows

HERE = Path(__file__).resolve().parent
REALTIME, DVC = PROTOCOLS


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    def __init__(self, program: Path, dataset: str, folder: Path) -> None:
        self.program, self.folder, self.out = program, folder, folder / "out"
        self.datasets = {REALTIME: dataset, DVC: "synthetic"}

    def entries(self, name: str) -> list[str]:
        """The shipped config, less rrbench's own methods, which Python does not have."""
        text = (HERE.parent / "configs" / f"{name}.toml").read_text()
        return [entry for entry in text.split("\n[[") if 'role = "ours"' not in entry]

    def run(self, name: str, entries: list[str], repeats: int, threads: int) -> Cost:
        config = self.folder / f"{name}.toml"
        config.write_text("\n[[".join(entries))
        command = [str(self.program), "run", str(config), "--out", str(self.out), "--fresh"]
        command += [
            "--dataset",
            self.datasets[name],
            f"--repeats={repeats}",
            f"--threads={threads}",
        ]
        with tempfile.TemporaryFile("w+") as log:
            started = time.perf_counter()
            child = subprocess.Popen(command, stdout=log, stderr=log)
            _, status, usage = os.wait4(child.pid, 0)
            if status != 0:
                log.seek(0)
                sys.exit(log.read())
        return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)

    def time(self, name: str, repeats: int, threads: int) -> Cost:
        """The median of three."""
        return sorted(self.run(name, self.entries(name), repeats, threads) for _ in range(3))[1]

    def record(self, name: str) -> list[list[Series]]:
        """The clean recordings, then the damaged ones at each level, as correctors get them."""
        log = self.folder / "series.jsonl"
        log.unlink(missing_ok=True)
        head, *rest = self.entries(name)
        kept = [entry for entry in rest if entry.startswith(("dataset", "degradation", "method"))]
        command = json.dumps([sys.executable, str(HERE / "record_trials.py"), str(log)])
        recorder = f'method]]\nname = "command"\ncommand = {command}'
        head = head.replace("\npaper =", "\n# paper =")
        self.run(name, [head, 'degradation]]\nname = "none"', *kept, recorder], 1, 1)
        lines = [json.loads(line) for line in log.read_text().splitlines()]
        series = [(np.array(line["time_s"]), np.array(line["rr_ms"]) / 1000) for line in lines]
        count = len(series) // (len(PROTOCOLS[name].levels) + 1)
        return [series[first : first + count] for first in range(0, len(series), count)]

    def table(self, file: str, column: str, name: str, where: str) -> Array:
        """By level and method, and by feature if the table has them."""
        rows = pd.read_csv(self.out / file).query(where)
        protocol = PROTOCOLS[name]
        values: Array = (
            rows[column].to_numpy().reshape(len(protocol.levels), len(protocol.methods), -1)
        )
        return values


def agreement(bench: Bench) -> None:
    for name, protocol in PROTOCOLS.items():
        clean, *by_level = bench.record(name)
        trials = pd.read_parquet(bench.out / "trials.parquet")
        rng, largest, drawn, count = np.random.default_rng(0), 0.0, 0.0, 0
        for level, damaged in list(zip(protocol.levels, by_level, strict=True))[::3]:
            pairs = zip(clean, damaged, strict=True)
            theirs = np.concatenate([protocol.trial(*pair, rng) for pair in pairs], axis=1)
            for method, values in zip(protocol.methods, theirs, strict=True):
                rows = trials[(trials.level == level) & (trials.method == method)]
                ours = rows.value.to_numpy().reshape(-1, len(values)).T
                if method == "dvc":
                    # Its fills are random, so only averages can agree.
                    drawn = max(drawn, np.abs(ours.mean(0)[:-1] / values.mean(0)[:-1] - 1).max())
                else:
                    largest = max(largest, (np.abs(ours - values) / np.maximum(values, 1)).max())
                    count += values.size
        print(f"{name}: {count} values differ by at most {largest:.1e} (relative)")
        if "dvc" in protocol.methods:
            print(f"{name}: the means of DVC's features differ by at most {100 * drawn:.1f}%")
        if not (largest < 1e-6 and drawn < 0.05):
            sys.exit("the two sides disagree")


def side_by_side(bench: Bench, name: str, repeats: int, cores: int) -> None:
    clean = bench.record(name)[0]
    started = time.perf_counter()
    scores = baseline_study.run(name, clean, repeats, cores)
    theirs, ours = time.perf_counter() - started, bench.time(name, repeats, cores).seconds
    print(f"{name}, {repeats} repeats on {cores} of {os.cpu_count()} cores: ", end="")
    print(f"Python {theirs:.1f} s, rrbench {ours:.2f} s, {theirs / ours:.1f} times")
    mape = bench.table("summary.csv", "mape", name, "feature != 'non_physiological'")
    print(
        f"  MAPEs differ by a median of {100 * np.median(np.abs(mape / scores['mape'] - 1)):.1f}%"
    )
    for split in [key for key in scores if key != "mape"]:
        f1 = bench.table("classification.csv", "f1", name, f"split == '{split}' and level > 0")
        print(
            f"  mean F1, {split} split: Python {scores[split].mean():.3f}, rrbench {f1.mean():.3f}"
        )


def neurokit(bench: Bench) -> None:
    import neurokit2 as nk

    clean = bench.record(REALTIME)[0]
    some = [ms for series in clean[:4] for ms in windows(series, window_starts(series))]
    started = time.perf_counter()
    for ms in some:
        intervals = {"RRI": ms, "RRI_Time": np.cumsum(ms) / 1000}
        nk.hrv_time(intervals)
        nk.hrv_frequency(intervals, interpolation_rate=4, normalize=False)
    theirs = 1e6 * (time.perf_counter() - started) / len(some)
    started = time.perf_counter()
    for ms in some:
        PROTOCOLS[REALTIME].features(ms)
    scipy = 1e6 * (time.perf_counter() - started) / len(some)
    seconds = bench.time(REALTIME, 10, 1).seconds
    ours = 1e6 * seconds / pd.read_csv(bench.out / "summary.csv").query("feature == 'lf'").n.sum()
    print(
        f"one window's features: NeuroKit2 {nk.__version__} {theirs:.0f} us, SciPy {scipy:.0f} us;"
    )
    print(f"  rrbench {ours:.1f} us, with its share of damage, correction, scores and report")


def scaling(bench: Bench) -> None:
    alone, few = bench.time(REALTIME, 10, 1), bench.time(REALTIME, 10, 2)
    many = bench.run(REALTIME, bench.entries(REALTIME), 100, 2)
    print(f"10 repeats: 1 thread {alone.seconds:.2f} s, 2 threads {few.seconds:.2f} s, ", end="")
    print(f"{alone.seconds / few.seconds:.2f} times")
    print(
        f"100 repeats on 2 threads: {many.seconds:.1f} s, {many.seconds / few.seconds:.1f} times; ",
        end="",
    )
    print(f"peak memory {many.megabytes:.0f} MB against {few.megabytes:.0f} MB")


STEPS: dict[str, Callable[[Bench], None]] = {
    "agreement": agreement,
    "realtime": lambda bench: side_by_side(bench, REALTIME, 5, 1),
    "dvc": lambda bench: side_by_side(bench, DVC, 3, 2),
    "neurokit": neurokit,
    "scaling": scaling,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("steps", nargs="*", help="all, if none is named")
    parser.add_argument("--dataset", default="synthetic", help="for the real-time study")
    parser.add_argument("--rrbench", type=Path, default=Path("target/release/rrbench"))
    arguments = parser.parse_args()
    if unknown := set(arguments.steps) - set(STEPS):
        parser.error(f"unknown steps {sorted(unknown)}; choose from {list(STEPS)}")
    with tempfile.TemporaryDirectory() as folder:
        for step in arguments.steps or STEPS:
            STEPS[step](Bench(arguments.rrbench, arguments.dataset, Path(folder)))


if __name__ == "__main__":
    main()
