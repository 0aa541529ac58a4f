"""Expected fits and densities of the point-process corrector.

Run: python tests/oracles/point_process.py
"""

import numpy as np
from cases import draw, write
from scipy import optimize, signal, stats

ORDER, DECAY = 5, 0.02


def log_density(value, mean, shape):
    return stats.invgauss.logpdf(value, mean / shape, scale=shape)


def histories(rr):
    """The intervals before each one from the sixth on, the newest first."""
    return np.array([rr[k - ORDER : k][::-1] for k in range(ORDER, len(rr))])


def fit(rr):
    x, y, ends = histories(rr), rr[ORDER:], np.cumsum(rr)[ORDER:]
    weights = np.exp(DECAY * (ends - ends[-1]))

    def loss(p):
        return -weights @ log_density(y, x @ p[:ORDER], np.exp(p[ORDER]))

    start = [*np.linalg.lstsq(x, y)[0], 7.0]
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 20_000}
    best = optimize.minimize(loss, start, method="Nelder-Mead", options=options).x
    return best[:ORDER], np.exp(best[ORDER])


def case(rr, coming):
    theta, shape = fit(rr)

    def likelihood(durations):
        means = histories(np.r_[rr[-ORDER:], durations]) @ theta
        return log_density(np.array(durations), means, shape).sum()

    means = []
    for _ in range(3):
        means.append(np.r_[rr, means][::-1][:ORDER] @ theta)
    m, (a, b) = np.array(means), theta[:2]
    gains = [[1], [1 + a, 1], [1 + a + a * a + b, 1 + a, 1]]
    totals = []
    for n, gain in enumerate(gains, 1):
        variance = np.square(gain) @ m[:n] ** 3 / shape
        totals.append(log_density(coming[:n].sum(), m[:n].sum(), m[:n].sum() ** 3 / variance))
    pair = coming[:2].sum()
    split = optimize.minimize_scalar(
        lambda first: -likelihood([first, pair - first]), bounds=(0.3 * pair, 0.7 * pair)
    )
    return {
        "rr_s": rr,
        "coefficients": theta,
        "shape": shape,
        "next_s": coming,
        "log_likelihood": likelihood(coming),
        "log_densities": totals,
        "first_part": split.x,
    }


def cases(rng):
    for period, spread in [(0.55, 0.008), (0.85, 0.02), (1.1, 0.025)]:
        rr = draw(period + signal.lfilter([1], [1, -0.9, 0.4], rng.normal(0, spread, 83)))
        yield case(rr[:80], rr[80:])


if __name__ == "__main__":
    write("point_process", ["scipy"], cases(np.random.default_rng(12)))
