"""Checks of arguments, and the warning for results outside the accuracy contract."""

import inspect
import math
import numbers
import operator
import reprlib
import warnings
from collections.abc import Collection
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = np.random.Generator | np.random.SeedSequence | np.random.RandomState | int | None

EPS = float(np.finfo(float).eps)


class AccuracyWarning(RuntimeWarning):
    """A result may be less accurate than promised. The message says how good it is."""


def warn(message: str, category: type[Warning] = AccuracyWarning) -> None:
    """Issue a warning that points at the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("zbcf_theory."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def real(name: str, value: Any) -> float:
    """Return one real number as a float. Text, booleans and arrays are refused."""
    if not isinstance(value, str | bytes | bool | np.bool_ | np.complexfloating):
        try:
            if np.ndim(value) == 0:
                return float(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf
        except (TypeError, ValueError):
            pass
    raise ValueError(f"{name} must be a real number, not {reprlib.repr(value)}")


def positive(name: str, value: Any) -> float:
    """Return a positive, finite number as a float."""
    number = real(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {number:g}")
    return number


def probability(name: str, value: Any) -> float:
    """Return a number strictly between 0 and 1, such as a level."""
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {number:g}")
    return number


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """Return an integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ValueError(f"{name} must be an integer, not {reprlib.repr(value)}")
    number = operator.index(value)
    if number < low:
        raise ValueError(f"{name} must be at least {low}, not {number}")
    if number > high:
        raise ValueError(f"{name} = {number} is above the limit of {high:,}")
    return number


def choice(name: str, value: Any, options: Collection[str | None]) -> None:
    """Refuse a value that is not among the options."""
    if not (value is None or isinstance(value, str)) or value not in options:
        known = ", ".join(map(repr, options))
        raise ValueError(f"unknown {name} {reprlib.repr(value)}: choose from {known}")


def generator(rng: Any) -> np.random.Generator:
    """Return a generator for any `Seed`. One that is passed in is advanced by later draws."""
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**32, size=4, dtype=np.uint32)
    elif isinstance(rng, numbers.Number | str):
        rng = integer("the seed", rng, 0)
    return np.random.default_rng(rng)


def is_real_type(kind: type) -> bool:
    """Whether objects of this type are real numbers (NumPy counts durations as integers)."""
    return issubclass(kind, numbers.Real | Decimal) and not issubclass(kind, np.timedelta64)


def real_array(name: str, values: ArrayLike) -> Array:
    """Return real numbers as a float array. Text, dates and complex numbers are refused."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        for kind in set(map(type, array.flat)):
            if not is_real_type(kind):
                raise ValueError(f"{name} must hold real numbers, not {kind.__name__} values")
    return array.astype(float, copy=False)


def frozen(values: ArrayLike) -> Array:
    """Return a copy that cannot be made writable again, fit to be cached and handed out."""
    array = np.asarray(values, dtype=float)
    return np.frombuffer(array.tobytes()).reshape(array.shape)
