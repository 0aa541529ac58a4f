"""Expected values for src/score/factorial. Run: python tests/oracles/factorial.py"""

import numpy as np
import pandas as pd
from cases import draw, write
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.diagnostic import lilliefors


def normality(rng):
    for values in [rng.normal(10, 1, 40), rng.lognormal(0, 0.8, 25), 9 - rng.gamma(2, 0.5, 150)]:
        values = draw(values)
        distance, p = lilliefors(values, pvalmethod="approx")
        transformed, best = stats.boxcox(values)
        case = {"values": values, "distance": distance, "p": p}
        yield case | {"lambda": best, "transformed": transformed}


def anova(rng):
    for rows, columns, subjects in [(2, 3, 4), (4, 3, 9)]:
        levels = [range(rows), range(columns), range(subjects)]
        frame = pd.MultiIndex.from_product(levels, names=["a", "b", "s"]).to_frame(index=False)
        noise = rng.normal(0, 1, len(frame)) + rng.normal(0, 1, subjects)[frame.s]
        frame["y"] = draw(0.2 * frame.a + 0.15 * frame.a * frame.b + noise)
        pooled = anova_lm(ols("y ~ C(a) * C(b)", frame).fit()).iloc[:3]
        within = AnovaRM(frame, "y", "s", ["a", "b"]).fit().anova_table["F Value"].to_numpy()
        yield {
            "values": frame.y.to_numpy(),
            "columns": columns,
            "subjects": subjects,
            "pooled_f": pooled["F"].to_numpy(),
            "pooled_p": pooled["PR(>F)"].to_numpy(),
            "within_f": within,
            "within_p": stats.f.sf(within, 1, subjects - 1),
        }


def rank_sum(rng):
    for sizes, shift, decimals in [((12, 20), 0.5, 4), ((60, 60), -1.5, 0), ((5, 5), 0, -2)]:
        first = np.round(rng.normal(shift, 1, sizes[0]), decimals)
        second = np.round(rng.normal(0, 1, sizes[1]), decimals)
        statistic, p = stats.mannwhitneyu(first, second, method="asymptotic")
        yield {"first": first, "second": second, "statistic": statistic, "p": p}


if __name__ == "__main__":
    write("normality", ["scipy", "statsmodels"], normality(np.random.default_rng(1)))
    write("anova", ["scipy", "statsmodels"], anova(np.random.default_rng(2)))
    write("rank_sum", ["scipy"], rank_sum(np.random.default_rng(3)))
