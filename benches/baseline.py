"""Two of rrbench's studies as a researcher would write them in NumPy, SciPy and scikit-learn.

A series is a pair of arrays in seconds: when each interval ends, and how long it lasts. Each step
is vectorised over a recording or a window; DVC, which draws one value after another, cannot be.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pywt
from numpy.typing import NDArray
from scipy import interpolate, signal

Array = NDArray[np.float64]
Series = tuple[Array, Array]
Rng = np.random.Generator

SAME_TIME = 1e-6
MIN_RR, MAX_RR, MAX_GAP = 0.3, 1.3, 30.0
LENGTH, STEP = 300, 60

CURVES: dict[str, Callable[[Array, Array], Callable[[Array], Array]]] = {
    "nearest": lambda x, y: interpolate.interp1d(x, y, kind="nearest", assume_sorted=True),
    "linear": lambda x, y: lambda at: np.interp(at, x, y),
    "pchip": interpolate.PchipInterpolator,
    "spline": interpolate.CubicSpline,
}


def window_starts(clean: Series) -> Array:
    ends, rr = clean
    first = ends[0] - rr[0]
    starts: Array = first + STEP * np.arange((ends[-1] - first + 2 - LENGTH) // STEP + 1)
    return starts


def windows(series: Series, starts: Array) -> Iterator[Array]:
    ends, rr = series
    edges = np.searchsorted(ends, np.stack([starts, starts + LENGTH]) + SAME_TIME, side="right")
    return (1000 * rr[first:last] for first, last in edges.T)


def lose_per_window(clean: Series, share: float, rng: Rng) -> Series:
    ends, rr = clean
    first = ends[0] - rr[0]
    minute = np.ceil((ends - first) / STEP)
    inner = np.r_[False, minute[:-2] == minute[2:], False]
    lost, newest = np.zeros(len(rr), bool), 0
    for start in window_starts(clean):
        low, high = np.searchsorted(ends, [start + SAME_TIME, start + LENGTH + SAME_TIME])
        wanted = max(0, round(share * (high - low)) - int(lost[low:newest].sum()))
        choices = newest + np.flatnonzero(inner[newest:high])
        lost[rng.choice(choices, min(wanted, len(choices)), replace=False)] = True
        newest = high
    return ends[~lost], rr[~lost]


def lose_and_split(clean: Series, share: float, rng: Rng) -> Series:
    kept = rng.random(len(clean[1])) >= share
    kept[[0, -1]] = True
    ends, rr = clean[0][kept], clean[1][kept]
    split = rng.random(len(rr)) < 0.05
    short = rng.uniform(0.05, np.minimum(0.3, rr[split] / 2))
    last = np.where(rng.random(len(short)) < 0.5, short, rr[split] - short)
    first = rr[split] - last
    rr[split] = last
    at = np.flatnonzero(split)
    return np.insert(ends, at, ends[split] - last), np.insert(rr, at, first)


def gaps_of(series: Series) -> Array:
    ends, rr = series
    gaps = np.r_[0, ends[1:] - rr[1:] - ends[:-1]]
    return np.where(gaps > SAME_TIME, gaps, 0)


def fill(series: Series, blanks: NDArray[np.int64], method: str) -> Series:
    """Interpolates `blanks` values before each interval. The fills share their gap's time."""
    if method == "concatenate":
        return series
    ends, rr = series
    index = np.cumsum(blanks + 1.0) - 1
    every = np.arange(index[-1] + 1)
    owner = np.repeat(np.arange(len(rr)), blanks + 1)
    back = index[owner] - every
    spread = (ends - rr)[owner] - (gaps_of(series) / np.maximum(blanks, 1))[owner] * (back - 1)
    return np.where(back > 0, spread, ends[owner]), np.maximum(
        CURVES[method](index, rr)(every), 0.05
    )


def fill_known(clean: Series, damaged: Series, method: str, rng: Rng) -> Series:
    positions = np.searchsorted(clean[0], damaged[0] - SAME_TIME)
    return fill(damaged, np.r_[0, np.diff(positions) - 1], method)


def is_normal(rr: Array) -> NDArray[np.bool_]:
    return (rr >= MIN_RR - 1e-9) & (rr <= MAX_RR + 1e-9)


def fill_blind(clean: Series, damaged: Series, method: str, rng: Rng) -> Series:
    if method == "dvc":
        return dvc_fill(dvc_merge(damaged), rng)
    kept = is_normal(damaged[1])
    series = damaged[0][kept], damaged[1][kept]
    means = np.convolve(series[1], np.ones(10) / 10, "valid")
    recent = means[np.maximum(np.arange(len(series[1])) - 10, 0)]
    return fill(series, np.floor(gaps_of(series) / recent + 1e-9).astype(np.int64), method)


def recent_values(before: list[float], after: list[float]) -> tuple[float, float, float]:
    """The mean, the SD and the allowed deviation of DVC."""
    values = np.array([rr for rr in before[-11:] + after if MIN_RR <= rr <= MAX_RR][:11])
    allowed = min(np.mean(np.abs(np.diff(values)) / values[:-1]), 0.4)
    return values[-10:].mean(), values[-10:].std(ddof=1), allowed


def dvc_merge(series: Series) -> Series:
    ends, rr, joined = series[0].tolist(), series[1].tolist(), (gaps_of(series) == 0).tolist()
    times: list[float] = []
    done: list[float] = []

    def errors(total: float, before: list[float], after: list[float]) -> list[float]:
        return [abs(total - b) / b for b in before] + [abs(a - total) / total for a in after]

    skip = False
    for k, end in enumerate(ends):
        if skip or rr[k] > MAX_RR:
            skip = False
        elif rr[k] >= MIN_RR:
            times.append(end)
            done.append(rr[k])
        else:
            allowed = recent_values(done, rr[k + 1 : k + 45])[2]
            has_next = k + 1 < len(rr) and joined[k + 1]
            has_last = bool(done) and abs(end - rr[k] - times[-1]) < SAME_TIME
            options = []
            if has_next and (total := rr[k] + rr[k + 1]) < MAX_RR:
                options.append((errors(total, done[-1:], rr[k + 2 : k + 3]), "right", total))
            if has_last and (total := rr[k] + done[-1]) < MAX_RR:
                options.append((errors(total, done[-2:-1], rr[k + 1 : k + 2]), "left", total))
            if not options:
                skip = has_next
                continue
            fitting = [option for option in options if all(e <= allowed for e in option[0])]
            _, side, total = fitting[0] if fitting else min(options, key=lambda o: sum(o[0]))
            if side == "right":
                rr[k + 1] = total
            else:
                times[-1], done[-1] = end, total
    return np.array(times), np.array(done)


def dvc_gap(gap: float, before: list[float], after: list[float], rng: Rng) -> list[float]:
    mean, sd, allowed = recent_values(before, after)
    values: list[float] = []
    failures = 0
    while True:
        successor = values[-1] if values else after[0]
        rest, bound = gap - sum(values), allowed + 0.05 * (failures // 4)
        if rest >= MAX_RR:
            for tries in range(200):
                value = rng.normal(mean, sd)
                relaxed = bound + 0.05 * (tries // 4)
                if MIN_RR <= value <= MAX_RR and abs(successor - value) / value <= relaxed:
                    break
            else:
                value = mean
            values.append(value)
            continue
        deviation = max(abs(rest - before[-1]) / before[-1], abs(successor - rest) / rest)
        if not values or (rest >= MIN_RR and deviation <= bound):
            return [rest, *reversed(values)]
        rest += values.pop()
        failures += 1
        if failures == 200:
            return [rest / 2, rest / 2, *reversed(values)]


def dvc_fill(series: Series, rng: Rng) -> Series:
    ends, rr = series[0].tolist(), series[1].tolist()
    times: list[float] = []
    done: list[float] = []
    for k, gap in enumerate(gaps_of(series).tolist()):
        if MIN_RR <= gap <= MAX_GAP:
            for value in dvc_gap(gap, done, rr[k : k + 11], rng):
                times.append(times[-1] + value)
                done.append(value)
        times.append(ends[k])
        done.append(rr[k])
    return np.array(times), np.array(done)


def resample(ms: Array, rate: int) -> Array:
    times = (np.cumsum(ms) - ms[0]) / 1000
    grid = np.arange(np.ceil(times[-1] * rate - 1e-6)) / rate
    even: Array = interpolate.CubicSpline(times, ms)(grid)
    return even


def outside(ms: Array) -> float:
    return 100 * float(np.mean((ms < 300 - 1e-4) | (ms > 1300 + 1e-4)))


def realtime_features(ms: Array) -> list[float]:
    hz, density = signal.welch(resample(ms, 4), 4)

    def power(low: float, high: float) -> float:
        at = np.r_[low, hz[(hz > low) & (hz < high)], high]
        return float(np.trapezoid(np.interp(at, hz, density), at))

    lf, hf = power(0.04, 0.15), power(0.15, 0.4)
    return [np.sqrt(np.mean(np.diff(ms) ** 2)), ms.std(ddof=1), lf, hf, lf / hf, outside(ms)]


def dvc_features(ms: Array) -> list[float]:
    steps, even = np.diff(ms), resample(ms, 8)
    hz, density = signal.welch(even, 8)
    bands = [(hz >= 0.04) & (hz < 0.15), (hz >= 0.15) & (hz < 0.4)]
    lf, hf = (float(np.trapezoid(density[band], hz[band])) for band in bands)
    details = pywt.wavedec(even - even.mean(), "db4", level=7)[1:5]
    levels = [np.mean(detail[3:-3] ** 2) / 2 ** (7 - k) for k, detail in enumerate(details)]
    low, high, nn50 = sum(levels[:2]), sum(levels[2:]), np.sum(np.abs(steps) > 50 + 1e-4)
    values = [ms.mean(), np.mean(60_000 / ms), ms.std(ddof=1), np.sqrt(np.mean(steps**2))]
    values += [nn50, 100 * nn50 / len(steps), steps.std(ddof=1) / 2**0.5]
    values += [(ms[1:] + ms[:-1]).std(ddof=1) / 2**0.5, lf, hf, lf / hf, low, high, low / high]
    return [*map(float, values), outside(ms)]


class Protocol(NamedTuple):
    """`features` gives them in the order of the config."""

    levels: list[float]
    methods: list[str]
    damage: Callable[[Series, float, Rng], Series]
    correct: Callable[[Series, Series, str, Rng], Series]
    features: Callable[[Array], list[float]]

    def measure(self, clean: Series, series: Series) -> Array:
        return np.array([self.features(ms) for ms in windows(series, window_starts(clean))])

    def trial(self, clean: Series, damaged: Series, rng: Rng) -> Array:
        """By method, window and feature."""
        corrected = (self.correct(clean, damaged, method, rng) for method in self.methods)
        return np.array([self.measure(clean, series) for series in corrected])


PROTOCOLS = {
    "realtime_interpolation": Protocol(
        [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7],
        ["nearest", "linear", "pchip", "spline", "concatenate"],
        lose_per_window,
        fill_known,
        realtime_features,
    ),
    "dvc_vs_interp": Protocol(
        [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35],
        ["dvc", "pchip", "linear", "spline"],
        lose_and_split,
        fill_blind,
        dvc_features,
    ),
}
