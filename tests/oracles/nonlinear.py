"""Detrending and VLF by SciPy, the entropies and DFA by NeuroKit2, and the rest by plain NumPy."""

import json

import neurokit2 as nk
import numpy as np
from cases import draw, write
from scipy import interpolate, signal, sparse
from scipy.sparse.linalg import spsolve


def even(times, values):
    grid = np.arange(times[0], times[-1] - 1e-6, 0.25)
    return grid, interpolate.CubicSpline(times, values)(grid)


def detrended(times, rr, smoothing):
    grid, samples = even(times, rr)
    n = len(grid)
    second = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n))
    trend = spsolve((sparse.eye(n) + smoothing**2 * second.T @ second).tocsc(), samples)
    trend = np.interp(times, grid, trend)
    return rr - trend + trend.mean()


def counts(rr, width):
    bins = np.floor(rr / width + 1e-3).astype(int)
    return np.bincount(bins - bins.min())


def tinn(rr):
    """Tries every pair of feet."""
    heights = np.pad(counts(rr, 1000 / 128), 1)
    places, apex = np.arange(len(heights)), heights.argmax()

    def misfit(feet):
        triangle = np.interp(places, [feet[0], apex, feet[1]], [0, heights[apex], 0])
        return np.sum((heights - triangle) ** 2)

    low, high = min(((a, b) for a in places[:apex] for b in places[apex + 1 :]), key=misfit)
    return (high - low) * 1000 / 128


def dfa(rr, sizes):
    return nk.fractal_dfa(rr, scale=np.array(sizes), overlap=False)[0]


def case(seed, smoothing):
    rng = np.random.default_rng(seed)
    slow = signal.lfilter([1], [1, -0.95], rng.normal(0, 12, 1200))
    recorded = draw(850 + slow + 25 * np.sin(1.4 * np.arange(1200)) + rng.normal(0, 8, 1200))
    times = np.cumsum(recorded) / 1e3
    rr = detrended(times, recorded, smoothing) if smoothing else recorded
    parts = [np.ceil(times / 300) == number for number in (1, 2, 3)]
    steps = np.diff(rr, prepend=np.nan)
    anchors = [k for k in range(2, len(rr) - 1) if 0 < steps[k] <= 0.05 * rr[k - 1]]
    hertz, density = signal.welch(even(times, rr)[1], 4, nperseg=1024)
    band = np.r_[0.0033, hertz[(hertz > 0.0033) & (hertz < 0.04)], 0.04]
    tolerance = 0.2 * rr.std(ddof=1)
    mode = 100 * counts(rr, 50).max() / len(rr)
    values = {
        "mean_rr": recorded.mean(),
        "mean_hr": np.mean(60e3 / recorded),
        "sdnn": rr.std(ddof=1),
        "sdann": np.std([recorded[part].mean() for part in parts], ddof=1),
        "sdnn_index": np.mean([rr[part].std(ddof=1) for part in parts]),
        "triangular_index": len(rr) / counts(rr, 1000 / 128).max(),
        "tinn": tinn(rr),
        "stress_index": np.sqrt(mode / (2 * np.median(rr) * np.ptp(rr) / 1e6)),
        "deceleration_capacity": np.mean([rr[k - 2 : k + 2] @ [-1, -1, 1, 1] for k in anchors]) / 4,
        "sampen": nk.entropy_sample(rr, dimension=2, tolerance=tolerance)[0],
        "apen": nk.entropy_approximate(rr, dimension=2, tolerance=tolerance)[0],
        "dfa_alpha1": dfa(rr, range(4, 13)),
        "dfa_alpha2": dfa(rr, range(13, 65)),
        "vlf": np.trapezoid(np.interp(band, hertz, density), band),
    }
    return {
        "spectrum": json.dumps({"detrend": smoothing}),
        "rr_ms": recorded,
        "names": " ".join(values),
        "values": np.array(list(values.values())),
    }


write("nonlinear", ["scipy", "neurokit2"], [case(1, 0), case(2, 500)])
