"""A hypothesis that is a function, as a table of its values."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from . import _core
from ._errors import refusal

COUNTS = {"n", "t"}


class Formula:
    """A function whose parameters are named after the variables of an expression."""

    def __init__(self, function: Callable[..., Any], key: str) -> None:
        self._function, self._key = function, key
        known = {name + "_" * (name == "lambda"): name for name in _core.hypothesis_variables()}
        advice = f"name the function's parameters after any of {', '.join(known)}"
        try:
            parameters = inspect.signature(function).parameters.values()
        except ValueError:
            raise refusal(key, f"this function does not name its parameters; {advice}") from None
        self._variables: dict[str, str] = {}  # by parameter
        self._positional: list[inspect.Parameter] = []
        for each in parameters:
            # functools.partial() turns what it fixes into a keyword with a default.
            if each.name in getattr(function, "keywords", ()):
                known.pop(each.name, None)
            elif each.kind is each.VAR_KEYWORD:
                self._variables.update(known)
            elif each.name in known and each.kind is not each.VAR_POSITIONAL:
                self._variables[each.name] = known[each.name]
            elif each.default is each.empty:
                raise refusal(key, f"there is no variable {each.name!r}; {advice}")
            if each.kind is each.POSITIONAL_ONLY:
                self._positional.append(each)

    def table(self, needed: Iterable[Mapping[str, float]] = ()) -> str:
        """CSV text. The function is called once for each distinct row."""
        columns = list(self._variables.values())
        rows = dict.fromkeys(
            tuple(int(at[name]) if name in COUNTS else at[name] for name in columns)
            for at in needed)
        lines = [[*columns, "value"], *(map(repr, [*row, self._value(row)]) for row in rows)]
        return "".join(",".join(line) + "\n" for line in lines)

    def _value(self, row: Iterable[float]) -> float:
        arguments = dict(zip(self._variables, row))
        at = ", ".join(f"{name}={value:.6g}" for name, value in arguments.items())
        first = [arguments.pop(each.name, each.default) for each in self._positional]
        value = self._function(*first, **arguments)
        if getattr(value, "shape", None) == ():  # numpy's
            value = value.item()
        if not isinstance(value, Real):
            raise refusal(self._key, f"the function gives {value!r}{' at ' * bool(at)}{at}; "
                                     "return a number from 0 to 1")
        return float(value)
