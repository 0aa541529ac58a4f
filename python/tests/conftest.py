import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def rr_ms():
    beat, rng = np.arange(360), np.random.default_rng(1)
    waves = 30 * np.sin(0.5 * beat) + 20 * np.sin(1.3 * beat)
    return np.round(820 + waves + rng.normal(0, 8, len(beat)))


@pytest.fixture
def lossy(rr_ms):
    return np.diff(np.delete(np.cumsum(rr_ms), [50, 120, 121, 300]))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RRBENCH_DATA", raising=False)


@pytest.fixture
def command():
    program = Path(sys.executable).with_name("rrbench")
    return lambda *words: subprocess.check_output([program, *words], text=True)
