"""Expected Wilcoxon tests and Holm corrections. Run: python tests/oracles/signed_rank.py"""

import numpy as np
from cases import draw, write
from scipy import stats
from statsmodels.stats.multitest import multipletests


def wilcoxon(rng):
    every_sign = stats.PermutationMethod(n_resamples=np.inf)
    for differences, method in [
        (draw(rng.normal(0.5, 1, 6)), "exact"),
        (draw(rng.normal(0.4, 1, 25)), "exact"),
        (draw(rng.normal(0.9, 1, 50)), "exact"),
        # Whole numbers give ties and zeros, for which SciPy must enumerate the signs.
        (rng.integers(-2, 4, 9), every_sign),
        (rng.integers(-3, 6, 14), every_sign),
        (draw(rng.normal(0.3, 1, 67)), "asymptotic"),
        (rng.integers(-3, 6, 200), "asymptotic"),
    ]:
        test = stats.wilcoxon(differences, method=method)
        yield {"differences": differences, "statistic": test.statistic, "p": test.pvalue}


def holm(rng):
    for p in [draw(rng.uniform(0, 0.3, 8)), np.array([0.01, 0.01, 0.6, 0.04])]:
        yield {"p": p, "adjusted": multipletests(p, method="holm")[1]}


if __name__ == "__main__":
    write("wilcoxon", ["scipy"], wilcoxon(np.random.default_rng(9)))
    write("holm", ["statsmodels"], holm(np.random.default_rng(10)))
