"""Heart rate variability (HRV) with error bars, by the same code as the `rrbench` program.

    >>> import numpy as np, rrbench
    >>> rr_ms = 800 + 30 * np.sin(0.7 * np.arange(300))
    >>> table = rrbench.features(rr_ms, wide=True)
    >>> round(float(table.mean_hr[0]))
    75

Every function takes a path, a list, a NumPy array, a pandas column or table, or the peaks that
NeuroKit2 returns. The program's flags are keywords, with `_` for `-`. What was assumed comes as a
warning of the class `Note`, and bad input raises `InputError`, `FileError` or `OSError`.
"""

from __future__ import annotations

import os
import pathlib
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._data import Corrector, Data, Path, Source, as_data, as_function, as_table, is_path
from ._errors import Error, FileError, InputError, Note
from ._keywords import Comparing, Correcting, Measuring, Reading, call, grouped
from ._native import VERSION

if TYPE_CHECKING:
    from typing_extensions import Unpack

__version__ = VERSION
__all__ = [
    "Analysis",
    "Error",
    "FileError",
    "InputError",
    "Note",
    "Run",
    "analyse",
    "analyze",
    "beats",
    "correct",
    "draws",
    "features",
    "figure",
    "read",
    "report",
    "run",
]


def _with_facts(reply: dict[str, Any], name: str) -> pd.DataFrame:
    table = as_table(reply.pop(name))
    table.attrs.update(reply)
    return table


def read(source: Source, **keywords: Unpack[Reading]) -> pd.DataFrame:
    """The intervals as they were recorded.

    The columns are `time_s`, the end of each interval in seconds; `rr_ms`, its length in ms; and
    `origin`. A file of several recordings adds `recording`. `attrs` has the species, and the sensor
    and the start where the file shows them. The other functions take this table back.

        >>> read([0.80, 0.81, 0.79]).rr_ms.tolist()
        [800.0, 810.0, 790.0]
    """
    settings = grouped("read", keywords, Reading)
    settings["correcting"] = {"method": "none"}
    data = as_data(source, settings["reading"])
    return _with_facts(call("read", data, keywords.get("threads"), settings=settings), "intervals")


def correct(
    source: Source,
    *,
    draws: int | None = None,
    retime: bool = False,
    plot: Path | None = None,
    **keywords: Unpack[Correcting],
) -> pd.DataFrame:
    """The corrected intervals, in the columns of `read`.

    `origin` is `estimated` where the method made an interval. `draws` asks for that many equally
    likely series, and adds the column `draw`. `retime` also takes out the timing noise of an
    optical sensor. `plot` names a .svg, .png or .pdf file for the tachogram before and after.

        >>> correct([800, 800, 1600, 800, 800], method="gap-linear").rr_ms.tolist()
        [800.0, 800.0, 800.0, 800.0, 800.0, 800.0]
    """
    settings = grouped("correct", keywords, Correcting)
    data, threads = as_data(source, settings["reading"]), keywords.get("threads")
    reply = call("correct", data, threads, settings=settings, draws=draws, retime=retime, plot=plot)
    return _with_facts(reply, "intervals")


def draws(
    source: Source, count: int = 119, **keywords: Unpack[Correcting]
) -> list[NDArray[np.float64]]:
    """`count` equally likely series of intervals in ms, for an error bar on a feature of your own.

    Timing noise is taken out, as in `features`. A gap that stays open is one NaN, so that no
    difference is taken across it. Unlike the intervals of `features`, the spread of the draws does
    not cover such gaps.

        >>> rr_ms = 800 + 30 * np.sin(0.7 * np.arange(300))
        >>> rr_ms[100] *= 2
        >>> mine = [np.nanmax(series) for series in draws(rr_ms)]
        >>> low, value, high = np.quantile(mine, [0.05, 0.5, 0.95])
    """
    settings = grouped("draws", keywords, Correcting)
    data, threads = as_data(source, settings["reading"]), keywords.get("threads")
    reply = call("correct", data, threads, settings=settings, draws=count, retime=True)
    table = as_table(reply["intervals"])
    if "recording" in table:
        raise InputError("this holds several recordings; `read` it, and pass the rows of one")

    def with_gaps(draw: pd.DataFrame) -> NDArray[np.float64]:
        rr_ms = draw["rr_ms"].to_numpy()
        gaps = np.diff(draw["time_s"].to_numpy()) - rr_ms[1:] / 1e3 > 1e-4
        return np.asarray(np.insert(rr_ms, np.flatnonzero(gaps) + 1, np.nan))

    return [with_gaps(draw) for _, draw in table.groupby("draw")]


def beats(
    source: Source, *, errors: bool = False, shapes: bool = False, **keywords: Unpack[Reading]
) -> pd.DataFrame:
    """The beats of an ECG or a PPG. An array needs `signal` and `rate`, in Hz.

    `time_s` counts seconds from the first sample, and is NaN where the signal could not be read.
    `errors` adds each beat's standard error in ms, and its quality from 0 to 1.
    `shapes` adds `other_shape`: the chance that a beat of an ECG is not of the normal shape.

        >>> time = np.arange(0, 30, 1 / 250)
        >>> ecg = np.exp(-(((time % 0.8 - 0.4) / 0.012) ** 2))
        >>> beats(ecg, signal="ecg", rate=250).time_s[:2].round(2).tolist()
        [0.4, 1.2]
    """
    settings = grouped("beats", keywords, Reading)
    data = as_data(source, settings["reading"])
    threads = keywords.get("threads")
    reply = call("beats", data, threads, settings=settings, errors=errors, shapes=shapes)
    return _with_facts(reply, "beats")


def features(source: Source, *, wide: bool = False, **keywords: Unpack[Measuring]) -> pd.DataFrame:
    """HRV features, each with a 90% interval, in the columns of `rrbench features`.

    There is a row for each window and feature, with its `value`, `unit`, `low` and `high`. With
    `wide`, there is a row for each window, with its `quality`. Intervals are in ms, and powers in
    ms². A value that cannot be computed is NaN, and `note` says why. Among several files, one that
    fails is a warning.

        >>> table = features([800, 810, 790, 805], features="rmssd", method="none")
        >>> round(float(table.set_index("feature").value["rmssd"]), 2)
        15.55
    """
    settings = grouped("features", keywords, Measuring)
    data = as_data(source, settings["reading"])
    reply = call("features", data, keywords.get("threads"), settings=settings, wide=wide)
    return as_table(reply["features"])


@dataclass(frozen=True)
class Analysis:
    """What `analyse` found: its two tables, the report's opening, and the report's path."""

    features: pd.DataFrame
    comparisons: pd.DataFrame
    summary: str
    report: pathlib.Path


def analyse(
    source: Source | Mapping[str, Source], out: Path, **keywords: Unpack[Comparing]
) -> Analysis:
    """A whole study, as by `rrbench analyse`: features, comparisons, and a report in `out`.

    `source` is a folder, some paths, or a dict from each subject to their data. `events` is a path
    or a DataFrame with the columns subject, condition, start and end. Windows with fibrillation are
    left out, unless `keep_fibrillation` is true.

        >>> study = analyse("example", "analysis", events="example/events.csv")  # doctest: +SKIP
        >>> study.comparisons.query("feature == 'rmssd'")  # doctest: +SKIP
    """
    settings, threads = grouped("analyse", keywords, Comparing), keywords.get("threads")
    with tempfile.TemporaryDirectory() as folder:
        data = _as_files(source, settings["reading"], pathlib.Path(folder))
        reply = call("analyse", data, threads, settings=settings, out=out)
    tables = as_table(reply["features"]), as_table(reply["comparisons"])
    return Analysis(*tables, reply["summary"], pathlib.Path(out, "report.html"))


analyze = analyse


def _as_files(source: Any, reading: dict[str, Any], folder: pathlib.Path) -> Data:
    """Data in memory become a file for each subject, so that the manifest can hash them."""
    is_peaks = isinstance(source, Mapping) and {"ECG_R_Peaks", "PPG_Peaks"} & source.keys()
    by_subject = source if isinstance(source, Mapping) and not is_peaks else {"data": source}
    files = {}
    for number, (subject, own) in enumerate(by_subject.items(), 1):
        data, file = as_data(own, reading), folder / f"recording-{number}.csv"
        if data.paths and own is source:
            return data
        if data.paths:
            file.write_bytes(pathlib.Path(data.paths[0]).read_bytes())
        else:
            column = [data.name, *map(repr, np.frombuffer(data.values or b"").tolist())]
            file.write_text(data.text or "\n".join(column), encoding="utf-8")
        files[file.name] = subject
    if by_subject is source:
        table = pd.DataFrame(files.items(), columns=["file", "subject"])
        table.to_csv(folder / "subjects.csv", index=False)
    return Data(paths=[str(folder)])


@dataclass(frozen=True)
class Run:
    """A finished run. `run["leaderboard"]` reads one of its `tables`."""

    out: pathlib.Path
    answer: str

    @property
    def report(self) -> pathlib.Path:
        return self.out / "report.html"

    @property
    def tables(self) -> list[str]:
        return sorted(path.stem for path in self.out.glob("*.csv"))

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self.tables:
            raise KeyError(f"this run has no table {table!r}; it has {', '.join(self.tables)}")
        return pd.read_csv(self.out / f"{table}.csv")


def run(
    config: Path,
    out: Path | None = None,
    *,
    methods: Mapping[str, Corrector] | Sequence[Corrector] = (),
    dataset: Source | None = None,
    repeats: int | None = None,
    threads: int | None = None,
    fresh: bool = False,
) -> Run:
    """Runs a config, or a built-in one by its name, as `rrbench run` does.

    Each of `methods` joins the config's own. It is called as `method(time_s, rr_ms)`, with the end
    of each damaged interval in seconds and its length in ms. It returns such a pair, or intervals
    alone, which are then laid end to end; or a list of those, as draws. An exception in it is a
    failed trial, which the table `failures` counts. One with a parameter `other_shape` also gets
    the chance that each interval's closing beat is of another shape, which is 0.5 unless an ECG
    shows it. `dataset` is a name, a folder, or clean recordings as `analyse` takes them.

        >>> def drop_long(time_s, rr_ms):
        ...     kept = rr_ms < 1.5 * np.median(rr_ms)
        ...     return time_s[kept], rr_ms[kept]
        >>> run("shootout", methods=[drop_long], repeats=1)["leaderboard"]  # doctest: +SKIP
    """
    if not is_path(config):
        raise InputError("config: is not a path or the name of a built-in config")
    named = methods.items() if isinstance(methods, Mapping) else map(_with_name, methods)
    data = Data(paths=[os.fspath(config)])
    for label, method in named:
        if not callable(method):
            raise InputError(f"methods: {label!r} is not a function; a config names built-in ones")
        data.functions.append((label, as_function(method)))
    with tempfile.TemporaryDirectory() as scratch:
        if dataset is not None and not is_path(dataset):
            (folder := pathlib.Path(scratch, "data")).mkdir()
            dataset = _as_files(dataset, {}, folder).paths[0]
        reply = call("run", data, threads, out=out, dataset=dataset, repeats=repeats, fresh=fresh)
    return Run(pathlib.Path(reply["out"]), reply["summary"])


def report(folder: Path, *, no_titles: bool = False, export: Path | None = None) -> pathlib.Path:
    """Draws the report of a run or an analysis again, as `rrbench report` does.

    Returns the path of the page, or of the index if `folder` holds several such folders. With
    `export`, only the pages are written, to that new folder.

        >>> report("analysis", export="to-share")  # doctest: +SKIP
    """
    if not is_path(folder):
        raise InputError("folder: is not a path; name the folder of a run or an analysis")
    data = Data(paths=[os.fspath(folder)])
    return pathlib.Path(call("report", data, None, no_titles=no_titles, export=export)["page"])


def figure(
    paper: Path | None = None,
    items: str | int | Sequence[str | int] = (),
    out: Path | None = None,
    *,
    width: str | float = "double",
    runs: Path | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Writes a paper's figures and tables to `out`, as `rrbench figure` does, and lists them.

    Without a paper, it lists the items of all five.

        >>> len(figure())
        43
        >>> figure("cajal2022", [5, "table3"], out="cajal", width="single")  # doctest: +SKIP
    """
    if not (is_path(paper) or paper is None and not items and out is None):
        raise InputError("paper: is not the name of a paper; figure() lists them")
    names = [str(item) for item in ([items] if isinstance(items, str | int) else items)]
    data = Data(paths=[] if paper is None else [os.fspath(paper)])
    reply = call("figure", data, threads, items=names, out=out, width=str(width), runs=runs)
    return as_table(reply["items"])


def _with_name(method: Corrector) -> tuple[str, Corrector]:
    return getattr(method, "__name__", "function").strip("<>"), method
