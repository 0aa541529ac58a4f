"""Expected estimates of the pls and lwpls correctors. Run: python tests/oracles/pls.py"""

import numpy as np
from cases import write
from scipy import signal
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import LinearRegression


def cases(rng):
    for components in [1, 2, 3, 4]:
        rr = np.round(850 + signal.lfilter([1], [1, -0.9, 0.4], rng.normal(0, 25, 130)))
        merged, r = rr[-2:].sum(), rr[-102:-2]
        x = np.array([[r[i : i + 2].mean(), r[i - 1], r[i - 2], r[i - 3]] for i in range(3, 99)])
        y, query = r[3:99], np.array([[merged / 2, r[-1], r[-2], r[-3]]])
        distances = np.linalg.norm(x - query, axis=1)
        weights = np.exp(-distances / (1.3 * distances.std(ddof=1)))
        yield {
            "rr_ms": [*rr[:-2], merged],
            "components": components,
            "pls": PLSRegression(components, scale=False).fit(x, y).predict(query).item(),
            "weighted_least_squares": LinearRegression().fit(x, y, weights).predict(query).item(),
        }


if __name__ == "__main__":
    write("pls", ["scikit-learn"], cases(np.random.default_rng(8)))
