"""Time and memory of `correct` and `features` on long synthetic recordings and a large export.

    cargo build --release
    python3 benches/long_recordings.py [--days 1 10 30] [--apple-gb 2] [--program PATH]

The files are written to a temporary folder, which needs room for the export. Unix only.
"""

import argparse
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path


def intervals(days: float) -> Iterator[int]:
    """A resting heart in ms, with one beat in a hundred missed."""
    rng = random.Random(1)
    elapsed = pending = 0
    while elapsed < days * 86_400_000:
        phase = 2 * math.pi * elapsed / 1000
        ms = round(800 + 30 * math.sin(0.1 * phase) + 20 * math.sin(0.25 * phase))
        ms += round(rng.gauss(0, 10))
        elapsed += ms
        pending += ms
        if rng.random() > 0.01:
            yield pending
            pending = 0


def write_logger(path: Path, days: float) -> None:
    """With a phone's stamps, which make the most work for the reader."""
    with path.open("w") as file:
        file.write("timestamp, rr, since_start\n")
        total = 0
        for ms in intervals(days):
            total += ms
            file.write(f"{1_700_000_000_000 + total // 1000 * 1000},{ms},{total}\n")


def write_apple(path: Path, gigabytes: float) -> None:
    """A tenth of the bytes are HRV records, which is far more than in a real export."""
    date = "2024-01-31 08:00:00 +0100"
    common = f'sourceName="Apple Watch" startDate="{date}" endDate="{date}" value="60"'
    other = f'<Record type="HKQuantityTypeIdentifierHeartRate" {common}/>\n'
    record = f'<Record type="HKQuantityTypeIdentifierHeartRateVariabilitySDNN" {common}>\n'
    record += "<HeartRateVariabilityMetadataList>\n"
    seconds = 0.0
    for beat in range(70):
        bpm = 75 + round(3 * math.sin(beat))
        seconds += 60 / bpm
        record += f'<InstantaneousBeatsPerMinute bpm="{bpm}" time="08:00:{seconds:05.2f}"/>\n'
    record += "</HeartRateVariabilityMetadataList>\n</Record>\n"
    block = record + other * (9 * len(record) // len(other))
    with path.open("w") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<HealthData locale="en_GB">\n')
        for _ in range(math.ceil(gigabytes * 2**30 / len(block))):
            file.write(block)
        file.write("</HealthData>\n")


def measure(program: str, label: str, path: Path, arguments: str) -> None:
    start = time.perf_counter()
    command = [program, *arguments.split(), str(path)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    wall = time.perf_counter() - start
    if status:
        sys.exit(f"{' '.join(command)} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"| {label} | `{arguments}` | {wall:.2f} | {cpu:.2f} | {megabytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/rrbench")
    parser.add_argument("--days", type=float, nargs="*", default=[1, 10, 30])
    parser.add_argument("--apple-gb", type=float, default=2)
    given = parser.parse_args()
    print("| Input | Command | Wall (s) | CPU (s) | Peak memory (MB) |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        for days in given.days:
            write_logger(path, days)
            for arguments in ["correct --method none", "correct", "features --window 300"]:
                measure(given.program, f"{days:g}-day recording", path, arguments)
        if given.apple_gb:
            write_apple(path, given.apple_gb)
            for arguments in ["correct --method none", "features"]:
                measure(given.program, f"{given.apple_gb:g} GB Apple export", path, arguments)


if __name__ == "__main__":
    main()
