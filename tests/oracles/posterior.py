"""Forecasts of sums of an autoregression. Run: python tests/oracles/posterior.py"""

import numpy as np
from cases import draw, write
from scipy import linalg, signal

ORDER, MEAN, SCALE = 12, 0.8, 0.02


def cases(rng):
    for counts in [[2, 1, 1, 3], [9, 1, 4, 2, 1]]:
        coefficients = draw(np.r_[0.7, rng.normal(0, 0.1, ORDER - 1)])
        past = draw(rng.normal(MEAN, SCALE, ORDER))
        n, polynomial = sum(counts), np.r_[1, -coefficients]
        start = signal.lfiltic([1], polynomial, past[::-1] - MEAN)
        mean = MEAN + signal.lfilter([1], polynomial, np.zeros(n), zi=start)[0]
        response = linalg.toeplitz(signal.lfilter([1], polynomial, np.eye(n)[0]), np.zeros(n))
        adding = linalg.block_diag(*[np.ones(count) for count in counts])
        # Row k of the Cholesky factor conditions sum k on the sums before it.
        factor = SCALE * linalg.cholesky(adding @ response @ response.T @ adding.T, lower=True)
        # Within one standard deviation, where the filter is not yet made robust.
        surprises = rng.uniform(-0.9, 0.9, len(counts))
        sums = adding @ mean + factor @ surprises
        spreads = np.diag(factor)
        yield {
            "coefficients": coefficients,
            "mean": MEAN,
            "scale": SCALE,
            "past": past,
            "counts": counts,
            "sums": sums,
            "forecasts": np.c_[sums - spreads * surprises, 1e4 * spreads**2].ravel(),
        }


if __name__ == "__main__":
    write("posterior", ["scipy"], cases(np.random.default_rng(10)))
