"""Stores expected values, with the versions of the libraries that computed them."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

EXPECTED = Path(__file__).resolve().parents[1] / "expected"


def draw(values):
    """Rounds generated inputs, so that the files stay small and hold them exactly."""
    return np.round(values, 4)


def write(name, libraries, cases):
    versions = {library: version(library) for library in ["numpy", *libraries]}
    lines = ",\n".join(json.dumps(case, default=lambda value: value.tolist()) for case in cases)
    text = f'{{"versions": {json.dumps(versions)}, "cases": [\n{lines}\n]}}\n'
    (EXPECTED / f"{name}.json").write_text(text)
