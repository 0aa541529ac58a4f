"""What users pass in, as the native module takes it; and its columns as tables."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Path | Sequence[Path] | ArrayLike | pd.DataFrame | Mapping[str, Any]
Corrector: TypeAlias = Callable[..., Any]
Lists: TypeAlias = tuple[list[float] | None, list[float]]
Hosted: TypeAlias = Callable[[list[float], list[float], list[float]], list[Lists]]

NEUROKIT_PEAKS = {"ECG_R_Peaks": "ecg", "PPG_Peaks": "ppg"}
TEXT_COLUMNS = {"file", "subject", "condition", "unit", "note", "feature", "a", "b"}
COUNT_COLUMNS = {"beats", "n", "draw"}
TEXT = pd.Series([""]).dtype


@dataclass
class Data:
    """Paths, a table as text, or one column of doubles with its name."""

    paths: list[str] = field(default_factory=list)
    text: str | None = None
    values: bytes | None = None
    name: str = ""
    functions: list[tuple[str, Hosted]] = field(default_factory=list)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def as_data(source: Any, reading: dict[str, Any]) -> Data:
    """Adds to `reading` what the source itself says, such as its rate."""
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], Mapping):
        source = source[1]  # NeuroKit2 returns the signals, and then their peaks.
    if is_path(source):
        return Data(paths=[os.fspath(source)])
    if isinstance(source, list | tuple) and source and all(map(is_path, source)):
        return Data(paths=[os.fspath(path) for path in source])
    if isinstance(source, Mapping | pd.DataFrame):
        return of_table(source, reading)
    name = source.name if isinstance(source, pd.Series) and isinstance(source.name, str) else ""
    if name == "PPG_Peaks":
        reading.setdefault("sensor", "ppg")
    if isinstance(source, pd.Series | pd.Index) and source.dtype.kind == "M":
        return Data(text=pd.DataFrame({"beat_time": source}).to_csv(index=False))
    return of_array(source, name)


def of_table(source: Mapping[str, Any] | pd.DataFrame, reading: dict[str, Any]) -> Data:
    key = next((key for key in NEUROKIT_PEAKS if key in source), None)
    if key is not None and "signal" not in reading:
        reading.setdefault("sensor", NEUROKIT_PEAKS[key])
        if isinstance(source, pd.DataFrame):
            return of_array(np.flatnonzero(source[key].to_numpy() == 1), "peak_samples")
        if source.get("sampling_rate") is not None:
            reading.setdefault("rate", source["sampling_rate"])
        return of_array(source[key], "peak_samples")
    try:
        table = source if isinstance(source, pd.DataFrame) else pd.DataFrame(source)
    except ValueError as error:
        raise InputError(f"data: is no table, and has no peaks of NeuroKit2 ({error})") from None
    if table.attrs.get("sensor") and "signal" not in reading:
        reading.setdefault("sensor", table.attrs["sensor"])
    if table.attrs.get("species", "human") != "human":
        reading.setdefault("species", table.attrs["species"])
    return Data(text=table.to_csv(index=False, sep=";", na_rep="NaN"))


def of_array(source: Any, name: str) -> Data:
    try:
        if np.ma.isMaskedArray(source):
            source = np.ma.filled(source.astype(float), np.nan)
        if isinstance(source, pd.Series) and source.dtype.kind != "m":
            source = source.to_numpy(dtype=float, na_value=np.nan)
        array = np.asarray(source)
        if array.dtype.kind == "m":
            array, name = array / np.timedelta64(1, "s"), f"{name} s".strip()
        values = array.astype(np.float64, casting="unsafe", copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"data: is not a path or a list of numbers ({error})") from None
    if values.ndim == 0 or sum(size > 1 for size in values.shape) > 1:
        raise InputError(f"data: has the shape {values.shape}; pass one column, or a DataFrame")
    return Data(values=values.tobytes(), name=name)


def as_list(values: ArrayLike) -> list[float]:
    return list(np.asarray(values, dtype=float).ravel().tolist())


def takes_shapes(corrector: Corrector) -> bool:
    try:
        return "other_shape" in inspect.signature(corrector).parameters
    except (TypeError, ValueError):  # A compiled function may have no signature.
        return False


def as_function(corrector: Corrector) -> Hosted:
    """The native module passes lists, and takes one pair of lists for each draw."""
    wants_shapes = takes_shapes(corrector)

    def lists(answer: Any) -> Lists:
        if isinstance(answer, Mapping | pd.DataFrame):
            answer = answer["time_s"], answer["rr_ms"]
        times, rr = answer if isinstance(answer, tuple) and len(answer) == 2 else (None, answer)
        return None if times is None else as_list(times), as_list(rr)

    def function(time_s: list[float], rr_ms: list[float], other_shape: list[float]) -> list[Lists]:
        extra = {"other_shape": np.array(other_shape)} if wants_shapes else {}
        answer = corrector(np.array(time_s), np.array(rr_ms), **extra)
        has_draws = isinstance(answer, list) and answer and not np.isscalar(answer[0])
        return [lists(draw) for draw in answer] if has_draws else [lists(answer)]

    return function


def as_table(columns: dict[str, bytes | list[str | None]]) -> pd.DataFrame:
    def column(name: str, own: bytes | list[str | None]) -> Any:
        if isinstance(own, list):
            return pd.array([text or "" for text in own], dtype=TEXT)
        numbers = np.frombuffer(own)
        if name in TEXT_COLUMNS:
            return pd.array([""] * len(numbers), dtype=TEXT)
        return numbers.astype(np.int64) if name in COUNT_COLUMNS else numbers.copy()

    # Left to find the types and to index the names, pandas takes a third of a short call.
    arrays = [column(name, own) for name, own in columns.items()]
    rows = pd.RangeIndex(len(arrays[0]) if arrays else 0)
    table = pd.DataFrame(dict(enumerate(arrays)), index=rows, copy=False)
    table.columns = header(tuple(columns)).copy()
    return table


@cache
def header(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)
