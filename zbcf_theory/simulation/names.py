"""Names such as "Gamma(5,1)" or "Z_0.25", and the labels of a study's tests and distributions."""

import difflib
import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

_NUMBER = r"([+-]?)(sqrt)?((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)"
_NUMBERS = rf"{_NUMBER}(,{_NUMBER})*"
_PARAMETERS = re.compile(rf"\({_NUMBERS}\)|[_:]?{_NUMBERS}|")
_LONGEST = 200  # characters; keeps the matching quick


def build(text: str, families: Mapping[str, Callable[..., Any]], known: str) -> Any:
    """Call the family that `text` names, in any letter case, with the numbers that follow.

    "t(3)", "t:3", "t_3" and "t3" are the same. `known` ends the message for an unknown name.
    """
    compact = re.sub(r"\s*([(),])\s*", r"\1", text.strip().lower()) * (len(text) <= _LONGEST)
    for name in sorted(families, key=len, reverse=True):
        rest = compact[len(name) :]
        if compact.startswith(name.lower()) and _PARAMETERS.fullmatch(rest):
            values = [
                math.copysign(float(digits) ** (0.5 if root else 1), -1 if sign == "-" else 1)
                for sign, root, digits in re.findall(_NUMBER, rest)
            ]
            signature = inspect.signature(families[name])
            try:
                signature.bind(*values)
            except TypeError:
                form = ",".join(signature.parameters)
                raise ValueError(f"{text!r} does not have the form {name}({form})") from None
            return families[name](*values)
    close = difflib.get_close_matches(re.split(r"[(:]", compact)[0], families, n=1)
    hint = f" (is it {close[0]}?)" if close else ""
    raise ValueError(f"unknown name {text[:_LONGEST]!r}{hint}: {known}")


def labelled(kind: str, items: Any) -> dict[str, Any]:
    """One item, several, or a mapping from labels to items, as such a mapping."""
    if isinstance(items, Mapping):
        pairs = [(str(key), item) for key, item in items.items()]
    else:
        several = isinstance(items, Iterable) and not isinstance(items, str | bytes)
        pairs = [(label(item), item) for item in (items if several else [items])]
    if not pairs:
        raise ValueError(f"give at least one {kind}")
    result: dict[str, Any] = {}
    for key, item in pairs:
        if key in result:
            raise ValueError(f"more than one {kind} is labelled {key!r}")
        result[key] = item
    return result


def label(item: Any) -> str:
    """A label that is the same in every run, since it seeds a distribution's samples."""
    # A frozen SciPy distribution, or a functools.partial.
    for inner, keywords in ("dist", "kwds"), ("func", "keywords"):
        if hasattr(item, inner) and hasattr(item, keywords):
            named = (f"{key}={label(value)}" for key, value in getattr(item, keywords).items())
            return f"{label(getattr(item, inner))}({','.join([*map(label, item.args), *named])})"
    name = getattr(item, "__name__", None) or getattr(item, "name", item)
    return " ".join(re.sub(r" at 0x\w+", "", str(name)).split())
