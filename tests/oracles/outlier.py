"""Expected values for src/correct/outlier. Run: python tests/oracles/outlier.py"""

import numpy as np
from cases import draw, write
from scipy import interpolate, stats


def mad_limits(x):
    return np.median(x) + np.array([-3, 3]) * stats.median_abs_deviation(x, scale="normal")


def sd_limits(x):
    return x.mean() + np.array([-3, 3]) * x.std(ddof=1)


def quartile_limits(x):
    lower, upper = np.quantile(x, [0.25, 0.75], method="hazen")
    return lower - 1.5 * (upper - lower), upper + 1.5 * (upper - lower)


def outside(x, limits, reach):
    windows = [limits(x[max(k - reach, 0) : k + reach + 1]) for k in range(len(x))]
    return [k for k, (low, high) in enumerate(windows) if not low <= x[k] <= high]


def deviates(x):
    """Each extreme in turn, and whether it passes the critical value (Rosner, 1983)."""
    left = list(range(len(x)))
    while (n := len(left)) > 2:
        scores = np.abs(stats.zscore(x[left], ddof=1))
        t = stats.t.ppf(1 - 0.05 / (2 * n), n - 2)
        yield left.pop(scores.argmax()), scores.max() > (n - 1) * t / np.sqrt(n * (n - 2 + t * t))


def detections(x):
    order, passes = zip(*deviates(x), strict=True)
    last = max((k + 1 for k in range(int(len(x) / 10 + 0.5)) if passes[k]), default=0)
    return {
        "median": outside(x, mad_limits, len(x)),
        "mean": outside(x, sd_limits, len(x)),
        "quartiles": outside(x, quartile_limits, len(x)),
        "grubbs": sorted(order[: passes.index(False)]),
        "gesd": sorted(order[:last]),
        "moving-mean": outside(x, sd_limits, 2),
        "moving-median": outside(x, mad_limits, 2),
    }


def replacements(x, bad):
    good = np.setdiff1d(np.arange(len(x)), bad)
    at = np.clip(bad, good[0], good[-1])

    def recent(summary):
        y = x.copy()
        for k in bad:
            y[k] = summary(y[max(k - 5, 0) : k]) if k else x[good[0]]
        return y[bad]

    def step(kind):
        return interpolate.interp1d(good, x[good], kind=kind)(at)

    return {
        "mean-5": recent(np.mean),
        "median-5": recent(np.median),
        "mean": np.full(len(bad), x.mean()),
        "median": np.full(len(bad), np.median(x)),
        "clip": np.clip(x[bad], *mad_limits(x)),
        "previous": step("previous"),
        "next": step("next"),
        "nearest": step("nearest-up"),
        "linear": step("linear"),
        "spline": interpolate.CubicSpline(good, x[good])(at),
        "pchip": interpolate.PchipInterpolator(good, x[good])(at),
        "makima": interpolate.Akima1DInterpolator(good, x[good], method="makima")(at),
    }


def cases(rng):
    for count, faults in [
        (14, {0: 1500, 13: 400}),
        # Five alike mask each other from Grubbs's test, but not from the generalised one.
        (50, {7: 1100, 8: 1105, 9: 1110, 30: 1102, 41: 1108}),
        (121, {2: 1650, 40: 310, 41: 480, 77: 905, 90: 690, 100: 60000}),
    ]:
        x = rng.normal(800, 25, count)
        x[list(faults)] = list(faults.values())
        x = draw(x)
        found = detections(x)
        new = replacements(x, found["median"])
        case = {"rr_ms": x, "detectors": " ".join(found), "replacements": " ".join(new)}
        yield case | found | {f"by_{name}": values for name, values in new.items()}


if __name__ == "__main__":
    write("outlier", ["scipy"], cases(np.random.default_rng(1)))
