"""How rrbench does on real hearts: ectopic beats, fibrillation, and lively rhythms with lost beats.

    python benches/real_hearts.py RRBENCH DATA [--methods NAME...] [--check]

DATA is a data folder with mitdb, and perhaps afdb, meditation and paired/finger. The program
is given no labels. With --check, the script fails if `posterior` is outside the bounds below.
"""

import argparse
import io
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Scores = dict[str, float]

WINDOW = 300
NORMAL_BEATS = set("NLR")
BEATS = NORMAL_BEATS | set("AaJSVFejEQ")
# Sinus rhythm, also with bigeminy, trigeminy or runs of ventricular beats.
SINUS_RHYTHMS = {"(N", "(B", "(T", "(AB", "(VT"}
FEWEST_PAIRS = 30
LOST = 0.02

# In percent: the row, the score, and the least and the most that it may be.
BOUNDS = [
    ("ECG", "sure and wrong", 0, 3),
    ("ECG", "median error", 0, 1.5),
    ("ECG", "answered", 90, 100),
    ("intervals", "sure and wrong", 0, 8),
    ("intervals", "median error", 0, 3),
    ("intervals", "answered", 80, 100),
    ("lively", "over 15% off", 0, 5),
    ("fibrillation", "found", 95, 100),
]


def features(program: Path, recordings: Sequence[Floats | Path], *flags: str) -> list[pd.DataFrame]:
    """RMSSD from each row of beat times, or each ECG."""
    with tempfile.TemporaryDirectory() as scratch:
        files = []
        for number, recording in enumerate(recordings):
            file = recording if isinstance(recording, Path) else Path(scratch, f"{number}.txt")
            if not isinstance(recording, Path):
                np.savetxt(file, 1e3 * np.diff(recording), fmt="%.3f")
            files.append(str(file))
        command = [str(program), "features", "--wide", "--features", "rmssd", *flags, *files]
        text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    table = pd.read_csv(io.StringIO(text), dtype={"note": str}).fillna({"note": ""})
    table.index = pd.Index((table.start_s / WINDOW).round().astype(int))
    return [table[table.file == file] for file in files]


def rmssd(times: Floats) -> float:
    return float(1e3 * np.sqrt(np.mean(np.diff(times, 2) ** 2)))


def labelled_beats(record: Path) -> pd.DataFrame:
    marks = wfdb.rdann(str(record.with_suffix("")), "atr")
    table = pd.DataFrame({"time": marks.sample / marks.fs, "label": marks.symbol})
    notes = pd.Series(marks.aux_note).str.strip("\0 ")
    table["is_sinus"] = notes.where(table.label == "+").ffill().fillna("(N").isin(SINUS_RHYTHMS)
    table["is_normal"] = table.label.isin(NORMAL_BEATS)
    return table[table.label.isin(BEATS)]


def true_values(beats: pd.DataFrame) -> Iterator[tuple[int, float]]:
    """The RMSSD of the normal beats, in each whole window of sinus rhythm with an ectopic beat."""
    for number, own in beats.groupby((beats.time // WINDOW).astype(int)):
        intervals = 1e3 * own.time.diff().where(
            own.is_normal & own.is_normal.shift(fill_value=False)
        )
        # A blocked beat has no label of its own.
        steps = intervals.where(intervals < 1.5 * intervals.median()).diff().dropna()
        is_whole = own.time.min() // WINDOW < beats.time.max() // WINDOW
        if (
            is_whole
            and own.is_sinus.all()
            and not own.is_normal.all()
            and len(steps) >= FEWEST_PAIRS
        ):
            yield int(str(number)), float(np.sqrt((steps**2).mean()))


def scores(table: pd.DataFrame) -> Scores:
    """A value without an interval counts as sure. Values are printed to a few digits."""
    answered = table.dropna(subset="rmssd")
    error = (answered.rmssd / answered.truth - 1).abs()
    holds = answered.truth.between(0.999 * answered.rmssd_low, 1.001 * answered.rmssd_high)
    return {
        "windows": len(table),
        "answered": 100 * len(answered) / len(table),
        "median error": 100 * error.median(),
        "over 15% off": 100 * (error > 0.15).mean(),
        "sure and wrong": 100 * ((error > 0.3) & ~holds).mean(),
        "interval holds": 100 * holds.mean(),
        "called fibrillation": 100 * answered.note.str.contains("fibrillation").mean(),
    }


def ectopy(program: Path, folder: Path, method: str, *, is_ecg: bool) -> Scores:
    records = sorted(folder.glob("*.dat" if is_ecg else "*.atr"))
    beats = [labelled_beats(record) for record in records]
    flags = ["--window", str(WINDOW), "--method", method]
    if is_ecg:
        found = features(
            program, [record.with_suffix(".hea") for record in records], *flags, "--signal", "ecg"
        )
    else:
        beats = [own.assign(time=own.time - own.time.min()) for own in beats]
        found = features(program, [own.time.to_numpy() for own in beats], *flags)
    truths = [pd.Series(dict(true_values(own)), name="truth", dtype=float) for own in beats]
    return scores(
        pd.concat(truth.to_frame().join(own) for truth, own in zip(truths, found, strict=True))
    )


def with_lost_beats(program: Path, recordings: Sequence[Floats], method: str) -> Scores:
    rng = np.random.default_rng(0)
    repeated = [times for times in recordings for _ in range(5)]
    damaged = [times[rng.random(len(times)) >= LOST] for times in repeated]
    table = pd.concat(features(program, damaged, "--method", method))
    return scores(table.assign(truth=[rmssd(times) for times in repeated]))


def fibrillation(program: Path, folder: Path) -> dict[str, Scores]:
    """The share that has the note, of the windows wholly in fibrillation or in sinus rhythm."""
    noted: dict[str, list[bool]] = {"(AFIB": [], "(N": []}
    for file in sorted(folder.glob("qrs*.txt")):
        times = np.loadtxt(file)[:, 2] / 250
        lines = file.with_name(file.name.replace("qrs", "atr")).read_text().splitlines()[1:]
        starts = np.array([int(line.split()[1]) / 250 - times[0] for line in lines])
        (table,) = features(program, [times], "--window", str(WINDOW))
        for start, end, note in zip(table.start_s, table.end_s, table.note, strict=True):
            first, last = np.searchsorted(starts, [start, end], side="right")
            if first == last:
                noted.get(lines[first - 1].split()[-1], []).append("fibrillation" in note)
    names = {"(AFIB": "fibrillation", "(N": "sinus rhythm between its episodes"}
    return {
        names[key]: {"windows": len(own), "found": 100 * float(np.mean(own))}
        for key, own in noted.items()
    }


def measure(program: Path, data: Path, method: str) -> dict[str, Scores]:
    rows = {
        "ECG": ectopy(program, data / "mitdb", method, is_ecg=True),
        "intervals": ectopy(program, data / "mitdb", method, is_ecg=False),
    }
    lively = [
        np.loadtxt(file, skiprows=1)
        for file in sorted(data.glob("paired/finger/U1_*/reference.csv"))
    ]
    deep = [
        np.cumsum(60 / np.loadtxt(file)[:600, 1]) for file in sorted(data.glob("meditation/*/*"))
    ]
    for name, recordings in {"lively": lively, "meditation": deep}.items():
        if recordings:
            rows[name] = with_lost_beats(program, recordings, method)
    if method == "posterior" and (data / "afdb").is_dir():
        rows |= fibrillation(program, data / "afdb")
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--methods", nargs="+", default=["posterior"])
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    for method in arguments.methods:
        rows = measure(arguments.program, arguments.data, method)
        print(f"\n{method}, in %\n{pd.DataFrame(rows).T.round(1).to_string(na_rep='')}")
        if arguments.check and method == "posterior":
            outside = [
                bound for bound in BOUNDS if not bound[2] <= rows[bound[0]][bound[1]] <= bound[3]
            ]
            if outside:
                raise SystemExit(f"outside these bounds: {outside}")


if __name__ == "__main__":
    main()
