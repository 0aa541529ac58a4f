"""How often `analyse` finds a difference between two conditions that do not differ.

    pip install . && python benches/false_findings.py [--studies 200] [--data data]

Each subject has two neighbouring stretches of a real Holter recording of `nsr2db`, dealt to the two
conditions at random. A simulated optical sensor then loses more beats in the second condition, and
times them worse. The noise is plain Gaussian jitter, which is not the model that rrbench assumes.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import rrbench
from numpy.typing import NDArray
from scipy import stats

SUBJECTS, SECONDS = 12, 120
FEATURES = ["mean_hr", "rmssd", "sdnn", "lf", "hf"]

# The share of intervals that is lost, and the standard deviation of a beat's time in seconds.
CONDITIONS = {"a": (0.05, 0.003), "b": (0.25, 0.007)}

Beats = NDArray[np.float64]


def clean_pairs(record: Path) -> list[list[Beats]]:
    table = rrbench.read(record, beats="normal", unit="s")
    pairs = []
    for _, own in table.groupby(table.time_s // (2 * SECONDS)):
        time, rr = own.time_s.to_numpy(), own.rr_ms.to_numpy()
        if rr.sum() > 1990 * SECONDS and np.abs(np.diff(np.log(rr))).max() < 0.2:
            halves = np.split(time, [np.searchsorted(time, time[0] + SECONDS)])
            pairs.append([half - half[0] for half in halves])
    return pairs


def worn(beats: Beats, lost: float, noise: float, rng: np.random.Generator) -> pd.DataFrame:
    beats = beats + rng.normal(0, noise, len(beats))
    burst = 5
    is_kept = np.repeat(rng.random(len(beats)) >= lost, burst)[: len(beats) - 1]
    return pd.DataFrame({"time_s": beats[1:], "rr_ms": 1e3 * np.diff(beats)})[is_kept]


def study(
    people: list[list[list[Beats]]], rng: np.random.Generator
) -> dict[str, "pd.Series[float]"]:
    """The p value of each feature, by `analyse` and by a paired t test on the recorded values."""
    subjects, events = {}, []
    for person in rng.choice(len(people), SUBJECTS, replace=False):
        pair, parts = people[person][rng.integers(len(people[person]))], []
        for start, half, (name, damage) in zip(
            [0, 600], rng.permutation(2), CONDITIONS.items(), strict=True
        ):
            parts.append(worn(pair[half] + start + 1, *damage, rng))
            events.append((f"s{person}", name, start + 1, start + 1 + pair[half][-1]))
        subjects[f"s{person}"] = pd.concat(parts)
    table = pd.DataFrame(events, columns=["subject", "condition", "start", "end"])
    with tempfile.TemporaryDirectory() as out:
        ours = rrbench.analyse(subjects, out, events=table, features=FEATURES, sensor="ppg")
        raw = rrbench.analyse(
            subjects, out, events=table, features=FEATURES, method="none"
        ).features
    a, b = (raw[raw.condition == name][FEATURES] for name in CONDITIONS)
    return {
        "analyse": ours.comparisons.set_index("feature").p,
        "recorded values": pd.Series(stats.ttest_rel(a, b, nan_policy="omit").pvalue, FEATURES),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--data", type=Path, default=Path("data"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", rrbench.Note)
    records = sorted(arguments.data.glob("nsr2db/*_rr_secs.txt")) or sorted(
        arguments.data.glob("nsr2db/*.ecg")
    )
    people = [pairs for pairs in map(clean_pairs, records) if len(pairs) >= 20]
    rng = np.random.default_rng(1)
    p = pd.concat([pd.DataFrame(study(people, rng)) for _ in range(arguments.studies)])
    print(f"Share of {arguments.studies} studies with p < 0.05, in %; {len(people)} people")
    print((100 * (p < 0.05).groupby(level=0, sort=False).mean()).round(1).T)


if __name__ == "__main__":
    main()
