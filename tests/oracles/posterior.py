"""Two added autoregressions, of which only sums are seen. Run: python tests/oracles/posterior.py"""

import numpy as np
from cases import draw, write
from scipy import linalg, signal

# The scales and the lead-in are those of a model that has seen no data yet.
MEAN, SPREAD = 0.8, 0.02
SCALES = [0.025 * np.sqrt(MEAN * SPREAD), 0.039 * MEAN**0.6 * SPREAD**0.4]
LEAD_IN, LEAD_IN_WEIGHTS = 6, [0.3, 0.7]


def covariance(components, length, lead_in):
    """Of `length` intervals, which follow `lead_in` others from a start at the mean."""
    n, total = lead_in + length, 0
    for coefficients, scale, weight in zip(components, SCALES, LEAD_IN_WEIGHTS, strict=True):
        impulse = signal.lfilter([scale], np.r_[1, -coefficients], np.eye(n)[0])
        response = linalg.toeplitz(impulse, np.zeros(n))[lead_in:]
        response[:, :lead_in] /= np.sqrt(weight)
        total = total + response @ response.T
    return total


def cases(rng):
    # The intervals in each sum.
    for counts in [[2, 1, 1, 3], [1] * 13 + [9, 1, 4, 2, 2] + [1] * 11 + [2, 1]]:
        slow, fast = draw(rng.normal([1.4, -0.55], 0.03)), draw(rng.normal(0, 0.12, 12))
        adding = linalg.block_diag(*[np.ones(count) for count in counts])
        expected = MEAN * np.array(counts)

        # Row k of the Cholesky factor conditions sum k on the sums before it.
        intervals = covariance([slow, fast], sum(counts), 0)
        factor = linalg.cholesky(adding @ intervals @ adding.T, lower=True)
        # Within one standard deviation, where the filter is not yet made robust.
        surprises = rng.uniform(-0.9, 0.9, len(counts))
        sums, spreads = expected + factor @ surprises, np.diag(factor)

        intervals = covariance([slow, fast], sum(counts), LEAD_IN)
        seen = adding @ intervals @ adding.T
        gain = linalg.solve(seen, adding @ intervals).T
        yield {
            "slow": slow,
            "fast": fast,
            "mean": MEAN,
            "spread": SPREAD,
            "slow_scale": SCALES[0],
            "fast_scale": SCALES[1],
            "counts": counts,
            "sums": sums,
            "forecasts": np.c_[sums - spreads * surprises, 1e4 * spreads**2].ravel(),
            "means": MEAN + gain @ (sums - expected),
            "variances": 1e4 * np.diag(intervals - gain @ adding @ intervals),
        }


if __name__ == "__main__":
    write("posterior", ["scipy"], cases(np.random.default_rng(10)))
