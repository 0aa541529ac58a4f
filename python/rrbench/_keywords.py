"""The program's flags as keywords, and one call of the native module."""

from __future__ import annotations

import difflib
import json
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
import pandas as pd

from . import _native
from ._data import Data, Path
from ._errors import InputError, Note

Sensor = Literal["ecg", "ppg"]


class Reading(TypedDict, total=False):
    """How data are read. Each is found from the data unless it is given."""

    format: Literal["text", "hrm", "sml", "fit", "apple", "wfdb", "edf"]
    column: str | int
    time_column: str | int
    split_by: str
    values: Literal["intervals", "times"]
    unit: Literal["s", "ms", "us", "ticks", "samples"]
    rate: float
    gaps: Literal["none", "beats", "arrival"]
    beats: Literal["normal", "all"]
    delimiter: Literal["comma", "semicolon", "tab", "space", "bar", "none"]
    decimal: Literal["point", "comma"]
    species: Literal["human", "dog", "rabbit", "rat", "mouse"]
    sensor: Sensor
    signal: Sensor
    channel: str | int
    detector: Literal["template", "pan-tompkins", "upstroke"]
    mains: int
    fiducial: Literal["peak", "a-point"]
    polarity: Literal["auto", "upright", "inverted"]
    threads: int


class Correcting(Reading, total=False):
    """`set` holds the method's parameters, such as `{"max_gap": 10}`."""

    method: str
    set: Mapping[str, Any]
    seed: int


class Measuring(Correcting, total=False):
    """`window` and `step` are in seconds, and `utc_offset` in hours."""

    window: float
    step: float
    features: str | Sequence[str]
    spectrum: Mapping[str, Any]
    preset: Literal["kubios"]
    detrend: float
    events: Path | pd.DataFrame
    utc_offset: float | str


class Comparing(Measuring, total=False):
    """`keep_fibrillation` compares windows with fibrillation too, by their recorded values."""

    keep_fibrillation: bool


GROUPS = {
    "correcting": ["method", "set", "seed"],
    "measuring": ["window", "step", "features", "spectrum", "preset", "detrend"],
    "scheduling": ["events", "events_text", "utc_offset"],
    "comparing": ["keep_fibrillation"],
}


def grouped(job: str, given: Mapping[str, Any], known: type) -> dict[str, dict[str, Any]]:
    """Sorts the keywords as the native module groups them. None means not given."""
    for key in given.keys() - known.__annotations__.keys():
        near = difflib.get_close_matches(key, known.__annotations__, 1)
        hint = f"; did you mean {near[0]!r}?" if near else ""
        raise TypeError(f"{job}() got an unexpected keyword argument {key!r}{hint}")
    rest = {key: value for key, value in given.items() if value is not None}
    for key in rest.keys() & {"column", "time_column", "utc_offset"}:
        rest[key] = str(rest[key])
    if isinstance(rest.get("features"), str):
        rest["features"] = rest["features"].split(",")
    if isinstance(rest.get("events"), pd.DataFrame):
        rest["events_text"] = rest.pop("events").to_csv(index=False)
    rest.pop("threads", None)
    for key, value in rest.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{key}={value} cannot be used; pass a finite number")
    groups = {name: {k: rest.pop(k) for k in keys if k in rest} for name, keys in GROUPS.items()}
    return {"reading": rest, **groups}


def plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic | np.ndarray | pd.Series | pd.Index):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise ValueError(f"{value!r} cannot be a setting")


def call(job: str, data: Data, threads: int | None, **keywords: Any) -> dict[str, Any]:
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 1024):
        raise InputError(f"threads={threads!r} is no number of threads; write 1 to 1024")
    try:
        text = json.dumps(keywords, default=plain, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"a keyword cannot be used ({error}); pass finite numbers or text"
        ) from None
    notes: list[str] = []
    try:
        return _native.call(job, text, data, threads or 0, notes)
    finally:
        for note in notes:
            warnings.warn(note, Note, stacklevel=3)
