"""What every record shares: checked, read-only arrays and a table to show."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

# Relative differences this small are put down to floating-point rounding.
ROUNDING = 1e-9
# A reader counts these from 1, as the book and its legends do.
_COUNTED = ("vehicle", "class", "plant")


class Record:
    """Base of the frozen dataclasses, which show as a table in a notebook."""

    def to_frame(self) -> pd.DataFrame:
        """Return the record as a table."""
        raise NotImplementedError

    def _store(self, **fields: object) -> None:
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"{type(self).__name__}\n{self.to_frame().to_string(max_rows=20)}"

    def _repr_html_(self) -> str:
        table = self.to_frame()  # which keeps code's indices
        if table.index.name in _COUNTED:
            table.index += 1
        table = table.assign(**{c: table[c] + 1 for c in _COUNTED if c in table})
        return table.to_html(
            max_rows=20,
            border=0,
            float_format="{:,.8g}".format,
            index=table.index.name is not None or table.index.dtype.kind != "i",
        )


def require(holds: ArrayLike, complaint: Callable[[int], str]) -> None:
    """Raise ValueError about the first row for which a rule does not hold."""
    broken = np.flatnonzero(~np.asarray(holds, dtype=bool))
    if broken.size:
        others = f" (and {broken.size - 1:,} more like it)" if broken.size > 1 else ""
        raise ValueError(complaint(int(broken[0])) + others)


def _named(row: str, index: int) -> str:
    return f"{row} {index + 1 if row in (*_COUNTED, 'offer') else index}"


def require_type(name: str, value: object, *kinds: type) -> None:
    """Catch swapped or missing records before they fail somewhere obscure."""
    if not isinstance(value, kinds):
        wanted = " or a ".join(kind.__name__ for kind in kinds)
        raise ValueError(f"{name} must be a {wanted}, not a {type(value).__name__}")


def numbers(name: str, values: Any, row: str = "row") -> Floats:
    """Return a copy of values as finite floats, in the shape given."""
    try:
        raw = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be numbers, in rows of equal length") from None
    # NumPy would turn these into floats without a word: nanoseconds, or the real part.
    if raw.dtype.kind in "mMc":
        raise ValueError(
            f"{name} must be plain real numbers (times in hours), not {raw.dtype}"
        )
    try:
        array = raw.astype(float)
    except (TypeError, ValueError):
        items = raw.ravel().tolist()
        n = next(n for n, item in enumerate(items) if not _is_number(item))
        raise ValueError(
            f"{name} must be numbers, but {_named(row, n)} has {items[n]!r}"
        ) from None
    if np.ma.isMaskedArray(values):
        array[np.ma.getmaskarray(values)] = np.nan
    flat = array.ravel()
    require(
        np.isfinite(flat),
        lambda n: f"{name} must be finite, but {_named(row, n)} has {flat[n]}",
    )
    return array


def _is_number(item: Any) -> bool:
    try:
        float(item)
    except (TypeError, ValueError):
        return False
    return True


def number(name: str, value: Any, *, positive: bool = False) -> float:
    """Return one finite float."""
    array = numbers(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, but has shape {array.shape}")
    if positive and array <= 0:
        raise ValueError(f"{name} must be positive, but is {array:g}")
    return float(array)


def columns(row: str, /, **given: Any) -> dict[str, Floats]:
    """Return the arguments as columns of one length, repeating any scalars."""
    arrays = {name: numbers(name, values, row) for name, values in given.items()}
    for name, array in arrays.items():
        if array.ndim > 1:
            raise ValueError(
                f"{name} must be one-dimensional, but has shape {array.shape}"
            )
    lengths = {name: len(array) for name, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"each argument needs one value per {row}, but {found}")
    length = next(iter(lengths.values()), 1)
    return {
        name: array if array.ndim else np.full(length, array)
        for name, array in arrays.items()
    }


def require_positive(name: str, values: Floats, row: str) -> None:
    require(
        values > 0,
        lambda n: f"{name} must be positive, but {_named(row, n)} has {values[n]:g}",
    )


def require_nonnegative(name: str, values: Floats, row: str) -> None:
    require(
        values >= 0,
        lambda n: (
            f"{name} must not be negative, but {_named(row, n)} has {values[n]:g}"
        ),
    )


def require_increasing(name: str, values: Floats, row: str) -> None:
    require(
        np.diff(values) > 0,
        lambda n: (
            f"{name} must be strictly increasing, but {_named(row, n + 1)} has "
            f"{values[n + 1]:g} after {values[n]:g}"
        ),
    )
