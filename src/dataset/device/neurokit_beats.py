"""Prints the beat times that NeuroKit2 finds and corrects in a waveform, one a line.

Arguments: a file of little-endian doubles, channel after channel; `ecg` or `ppg`; the rate; the
number of channels. The steps are those of `ecg_process` and `ppg_process`. As a careful user
would, this also raises a low sampling rate, keeps the channel and the polarity that give the
steadiest beats, and asks for artefact correction.
"""

import sys
import warnings

import neurokit2 as nk
import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]

LEAST_RATE = 500


def without_holes(samples: Samples) -> Samples:
    places, is_known = np.arange(len(samples)), np.isfinite(samples)
    return np.asarray(np.interp(places, places[is_known], samples[is_known]))


def finer(samples: Samples, factor: int) -> Samples:
    places = np.arange(factor * (len(samples) - 1) + 1) / factor
    return np.asarray(nk.signal_interpolate(np.arange(len(samples)), samples, places, "cubic"))


def peaks(cleaned: Samples, kind: str, rate: float, corrects: bool) -> Samples:
    find, key = (nk.ecg_peaks, "ECG_R_Peaks") if kind == "ecg" else (nk.ppg_peaks, "PPG_Peaks")
    try:
        return np.asarray(np.unique(find(cleaned, rate, correct_artifacts=corrects)[1][key]) / rate)
    except (IndexError, ValueError):
        return np.zeros(0)  # This is how it answers a signal without beats.


def unsteadiness(times: Samples) -> float:
    return float(np.median(np.abs(np.diff(times, 2)))) if len(times) > 10 else np.inf


def beat_times(channels: Samples, kind: str, rate: float) -> Samples:
    factor = int(np.ceil(LEAST_RATE / rate))
    rate *= factor
    clean = nk.ecg_clean if kind == "ecg" else nk.ppg_clean
    cleaned = [clean(finer(without_holes(one), factor), sampling_rate=rate) for one in channels]
    either_way = [sign * one for one in cleaned for sign in (1, -1)]
    best = min(either_way, key=lambda one: unsteadiness(peaks(one, kind, rate, corrects=False)))
    return peaks(best, kind, rate, corrects=True)


def main() -> None:
    path, kind, rate, count = sys.argv[1:]
    channels = np.fromfile(path, "<f8").reshape(int(count), -1)
    warnings.simplefilter("ignore")
    for time in beat_times(channels, kind, float(rate)):
        print(f"{time:.5f}")


if __name__ == "__main__":
    main()
