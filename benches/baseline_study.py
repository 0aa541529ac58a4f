"""Runs a whole study with the functions of baseline.py: damage, errors and the forest."""

import itertools
from functools import partial
from multiprocessing import Pool

import numpy as np
from baseline import PROTOCOLS, Array, Series
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score
from sklearn.model_selection import GroupKFold, train_test_split


def of_recording(name: str, repeats: int, numbered: tuple[int, Series]) -> tuple[Array, Array]:
    """The truth by window and feature, and the trials by level, repeat and method before those."""
    protocol, rng, clean = PROTOCOLS[name], np.random.default_rng(numbered[0]), numbered[1]
    trials = [
        [protocol.trial(clean, protocol.damage(clean, level, rng), rng) for _ in range(repeats)]
        for level in protocol.levels
    ]
    return protocol.measure(clean, clean), np.array(trials)


def with_products(features: Array) -> Array:
    """The last feature, the share of non-physiological intervals, is not the classifier's."""
    x = features.reshape(-1, features.shape[-1])[:, :-1]
    a, b = np.array(list(itertools.combinations(range(x.shape[1]), 2))).T
    with np.errstate(divide="ignore", invalid="ignore"):
        every = np.hstack([x, x[:, a] * x[:, b], x[:, a] / x[:, b], x[:, b] / x[:, a]])
    bounded: Array = np.nan_to_num(every, posinf=1e30)
    return bounded


def classify(truth: Array, trials: Array, recordings: Array, cores: int) -> dict[str, Array]:
    """F1 by level and method. Each subject has a relaxed recording and then a stressed one."""
    subjects, states = np.divmod(recordings.astype(int), 2)
    x, every = with_products(truth), np.arange(len(truth))
    splits = {
        "window": [train_test_split(every, test_size=0.2, stratify=states, random_state=0)],
        "subject": GroupKFold(5, shuffle=True, random_state=0).split(x, states, subjects),
    }
    scores = {}
    for split, folds in splits.items():
        answers, labels = [], []
        for train, test in folds:
            forest = RandomForestClassifier(
                500, criterion="entropy", max_features=0.6, min_samples_split=3, n_jobs=cores
            ).fit(x[train], states[train])
            tested = trials[..., test, :]
            answers.append(forest.predict(with_products(tested)).reshape(tested.shape[:-1]))
            labels.append(states[test])
        by_cell = np.concatenate(answers, axis=-1).swapaxes(1, 2)
        wanted = np.tile(np.concatenate(labels), by_cell.shape[2])
        scores[split] = np.array([[f1_score(wanted, a.ravel()) for a in row] for row in by_cell])
    return scores


def run(name: str, recordings: list[Series], repeats: int, cores: int) -> dict[str, Array]:
    """MAPE by level, method and feature, and for the DVC study F1 by split."""
    with Pool(cores) as pool:
        results = pool.map(partial(of_recording, name, repeats), enumerate(recordings), 1)
    truth = np.concatenate([result[0] for result in results])
    trials = np.concatenate([result[1] for result in results], axis=3)
    errors = 100 * np.abs(trials / np.where(truth == 0, np.nan, truth) - 1)[..., :-1]
    scores = {"mape": np.nanmean(errors, axis=(1, 3))}
    if name == "dvc_vs_interp":
        counts = [len(result[0]) for result in results]
        scores |= classify(
            truth, trials, np.repeat(np.arange(len(counts), dtype=float), counts), cores
        )
    return scores
