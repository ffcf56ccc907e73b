"""Between arrays and labelled DataFrames."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from scplan_core.errors import InputError
from scplan_core.validation import Labels


def to_frame(name: str, axes: Sequence[str], labels: Labels, array: np.ndarray) -> pd.DataFrame:
    """The array with its last axis across, or as one column `name` if it has under two axes."""
    if not axes:
        return pd.DataFrame({name: [float(array)]})
    if len(axes) == 1:
        return pd.DataFrame({name: array.copy()}, index=_index(axes, labels))
    columns = _index(axes[-1:], labels)
    return pd.DataFrame(array.reshape(-1, len(columns)).copy(), _index(axes[:-1], labels), columns)


def routes_frame(axes: Sequence[str], routes: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """One row a visit: the route's number, its origin, the stop's number and its label."""
    origin, stop = axes
    rows = [
        (number, route[origin], position, label)
        for number, route in enumerate(routes, start=1)
        for position, label in enumerate(route[f"{stop}s"], start=1)
    ]
    return pd.DataFrame(rows, columns=["route", origin, "stop", stop]).set_index(["route", "stop"])


def from_frame(
    name: str, axes: Sequence[str], labels: Labels, frame: pd.DataFrame | pd.Series
) -> np.ndarray:
    """The inverse of `to_frame`, with rows and columns in any order."""
    values = frame.stack() if isinstance(frame, pd.DataFrame) and len(axes) > 1 else frame.squeeze()
    if not axes:
        return np.asarray(values)
    try:
        ordered = values.reindex(_index(axes, labels))
    except (ValueError, TypeError) as error:
        raise InputError(f"{name}: the table does not run over {', '.join(axes)}") from error
    return ordered.to_numpy().reshape([len(labels[axis]) for axis in axes])


def _index(axes: Sequence[str], labels: Labels) -> pd.Index:
    if len(axes) == 1:
        return pd.Index(labels[axes[0]], name=axes[0])
    return pd.MultiIndex.from_product([labels[axis] for axis in axes], names=axes)
