"""Expected HRV features, from their textbook formulas. Run: python tests/oracles/features.py"""

import json

import numpy as np
import pywt
from cases import write
from scipy import interpolate, signal


def of_intervals(rr):
    steps = np.diff(rr)
    points = np.column_stack([rr[:-1], rr[1:]])
    distances = np.linalg.norm(points - points.mean(axis=0), axis=1)
    sd1, sd2 = np.std(steps, ddof=1) / 2**0.5, np.std(points.sum(axis=1), ddof=1) / 2**0.5
    return {
        "mean_rr": rr.mean(),
        "mean_hr": np.mean(60000 / rr),
        "sdnn": rr.std(ddof=1),
        "variance": rr.var(ddof=1),
        "rmssd": np.sqrt(np.mean(steps**2)),
        "nn50": np.sum(np.abs(steps) > 50),
        "pnn50": 100 * np.mean(np.abs(steps) > 50),
        "lag1": np.sum(np.prod(points - rr.mean(), axis=1)) / np.sum((rr - rr.mean()) ** 2),
        "sd1": sd1,
        "sd2": sd2,
        "sd1_sd2": sd1 / sd2,
        "poincare_area": np.pi * sd1 * sd2,
        "poincare_md": distances.mean(),
        "poincare_sd": distances.std(ddof=1),
    }


def of_spectra(rr):
    """At 8 Hz with SciPy's defaults, as the Python package hrv does."""
    times = (np.cumsum(rr) - rr[0]) / 1000
    even = interpolate.CubicSpline(times, rr)(np.arange(0, times[-1], 1 / 8))
    hz, density = signal.welch(even, 8)

    def power(low, high):
        inside = (hz >= low) & (hz < high)
        return np.trapezoid(density[inside], hz[inside])

    lf, hf, total = power(0.04, 0.15), power(0.15, 0.4), power(0.0033, 0.4)
    rest, levels = even - even.mean(), {}
    for level in range(1, 8):
        rest, detail = pywt.dwt(rest, "db4")
        levels[level] = np.mean(detail[3:-3] ** 2) / 2**level
    return {
        "lf": lf,
        "hf": hf,
        "lf_hf": lf / hf,
        "lf_nu": 100 * lf / (lf + hf),
        "hf_tp": 100 * hf / total,
        "lf_wavelet": levels[6] + levels[7],
        "hf_wavelet": levels[4] + levels[5],
    }


def cases(rng):
    for count in [75, 375]:
        rr = np.round(800 + signal.lfilter([1], [1, -0.9, 0.4], rng.normal(0, 35, count)))
        features = of_intervals(rr) | of_spectra(rr)
        yield {
            "rr_ms": rr,
            "spectrum": json.dumps({"rate": 8, "segment": 32, "edges": "bins"}),
            "names": " ".join(features),
            "values": list(features.values()),
        }


if __name__ == "__main__":
    write("features", ["scipy", "PyWavelets"], cases(np.random.default_rng(7)))
