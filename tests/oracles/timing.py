"""Noisy beat times, by dense Gaussian conditioning. Run: python tests/oracles/timing.py"""

import numpy as np
from cases import draw, write
from scipy import linalg, stats
from statsmodels.tsa.arima_process import arma_acf

SWINGS = {
    "drift": [0.95, 0.0, 0.03],
    "wave": [1.5, -0.75, 0.02],
    "breath": [0.1, -0.8, 0.012],
    "transit": [0.8, 0.0, 0.004],
}
SCATTER, HEARTS_SHARE, UNKNOWN = 0.003, 0.9, 10.0


def covariance(name, n):
    first, second, size = SWINGS[name]
    return size**2 * linalg.toeplitz(arma_acf([1, -first, -second], [1], n))


def cases(rng):
    for n, lost in [(12, []), (40, [3, 10, 11, 12, 13, 14, 30])]:
        summing = np.tril(np.ones((n, n)))
        news = np.diag([UNKNOWN] + [SCATTER**2] * (n - 1))
        clock = summing @ (covariance("drift", n) + covariance("wave", n) + news) @ summing.T
        heart = clock + HEARTS_SHARE * covariance("breath", n)
        errors = draw(rng.uniform(0.002, 0.015, n))
        errors[lost] = 0
        kept = errors > 0
        recorded = clock + covariance("breath", n) + covariance("transit", n) + np.diag(errors**2)
        recorded = recorded[np.ix_(kept, kept)]
        times = draw(np.cumsum(rng.normal(0, 0.02, n)))

        gain = linalg.solve(recorded, heart[kept]).T
        steps = 1e3 * np.diff(np.eye(n), axis=0)
        density = stats.multivariate_normal(cov=recorded).logpdf(times[kept])
        yield SWINGS | {
            "scatter": SCATTER,
            "hearts_share": HEARTS_SHARE,
            "times": times,
            "errors": errors,
            "log_likelihood": density + kept.sum() * np.log(2 * np.pi) / 2,
            "means": steps @ gain @ times[kept],
            "variances": np.diag(steps @ (heart - gain @ heart[kept]) @ steps.T),
        }


if __name__ == "__main__":
    write("timing", ["scipy", "statsmodels"], cases(np.random.default_rng(14)))
