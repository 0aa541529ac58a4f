"""The examples of the manual run as they are written."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import rrbench

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_docstrings():
    result = doctest.testmod(rrbench)
    assert result.attempted > 10 and not result.failed


def test_the_page_on_python():
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert "drop_long" in set(names["run"]["summary"].method)


def test_the_walk_through(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks("study.md", "sh"))
    subprocess.run(["bash", "-ec", script], check=True, env={**os.environ, "PATH": path})
    assert (tmp_path / "analysis" / "figures" / "paired.png").exists()
