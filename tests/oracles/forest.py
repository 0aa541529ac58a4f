"""Expected votes of a random forest. Run: python tests/oracles/forest.py"""

import numpy as np
from cases import write
from sklearn.ensemble import RandomForestClassifier


def cases(rng):
    for leaf in [1, 4]:
        # One decimal gives tied values; the product makes the boundary no straight line.
        x = np.round(rng.normal(0, 1, (450, 5)), 1)
        y = (x[:, 0] * x[:, 1] + x[:, 2] + rng.normal(0, 0.5, 450) > 0).astype(int)
        forest = RandomForestClassifier(
            2000,
            criterion="entropy",
            max_features=0.6,
            min_samples_split=3,
            min_samples_leaf=leaf,
            random_state=0,
        )
        yield {
            "columns": x.T.ravel(),
            "labels": y,
            "min_samples_leaf": leaf,
            "probabilities": forest.fit(x[:300], y[:300]).predict_proba(x[300:])[:, 1].round(3),
        }


if __name__ == "__main__":
    write("forest", ["scikit-learn"], cases(np.random.default_rng(11)))
