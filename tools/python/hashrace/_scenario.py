"""From Python's values to the text that the library reads."""

import json
import os
from collections.abc import Mapping
from datetime import timedelta
from numbers import Integral, Real
from typing import Any

from ._errors import Fault, ScenarioError


def _plain(value: Any, key: str) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _plain(each, f"{key}.{name}".lstrip("."))
                for name, each in value.items()}
    if value is None or isinstance(value, (str, bool)):
        return value
    if isinstance(value, timedelta):
        return value.total_seconds()
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind == "b":
        return value.tolist()
    if isinstance(value, Integral) and kind != "m":
        return int(value)
    if isinstance(value, Real) and kind != "m":
        # By its digits, numpy's float32(0.1) is 0.1 and not 0.10000000149.
        return float(str(value)) if kind else float(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if kind and getattr(value, "shape", None) == () and hasattr(value, "flat") and kind in "iufU":
        return _plain(value[()], key)
    if isinstance(value, (list, tuple, range)) or (kind and getattr(value, "ndim", 0) > 0):
        return [_plain(each, key) for each in value]
    message = f"{type(value).__name__} is no value of a scenario; use a number, text, list or dict"
    raise ScenarioError(f"{key}: {message}", [Fault(None, None, key, message)])


def as_text(value: Any, key: str = "") -> str:
    """As JSON on one line. `key` is where the value goes, for messages."""
    return json.dumps(_plain(value, key), ensure_ascii=False)
