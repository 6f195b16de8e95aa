"""Runs in a student's kernel after the tests, to find a small case for their feedback.

A failed test is run again on fresh draws, and the shortest input that fails is kept.
"""

import copy
import inspect
import numbers
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

MOST_TRIES, MOST_SECONDS = 40, 1.0
SHORT_ENOUGH, LONGEST = 30, 1500  # characters


class Tidy(np.random.RandomState):
    """Draws numbers that a student can type."""

    def uniform(self, *args: Any, **options: Any) -> Any:
        return np.round(super().uniform(*args, **options), 2)

    def dirichlet(self, *args: Any, **options: Any) -> Any:
        shares = super().dirichlet(*args, **options)
        if shares.ndim > 1 or len(shares) > 50:
            return shares
        return (1 + self.multinomial(100 - len(shares), shares)) / 100


@dataclass
class Call:
    function: str
    args: tuple[Any, ...]
    result: Any = None
    returned: bool = False
    error: Exception | None = None


def small_case(
    names: dict[str, Any], test: str, error: str, answers: list[str], model: str
) -> str:
    """Describe a case on which the test stops with this error, if one is found."""
    found, start = [], time.process_time()
    for attempt in range(MOST_TRIES):
        # Tidy numbers hide some faults, such as rounding.
        _draw_with(names, (np.random.RandomState if attempt % 2 else Tidy)(attempt))
        call = _failing_call(names, test, answers)
        if call and type(call.error).__name__ == error:
            found.append(call)
            if len(_text(call.args)) <= SHORT_ENOUGH:
                break
        if time.process_time() - start > MOST_SECONDS * (1 if found else 5):
            break
    if not found:
        return ""
    call = min(found, key=lambda call: len(_text(call.args)))
    exec(model, ours := dict(names))
    right = ours[call.function]
    expected = right(*copy.deepcopy(call.args))
    message = str(call.error).partition("\n")[0][:150]
    if message and max(len(_text(call.args)), len(_text(expected))) > LONGEST:
        said = message if error == "AssertionError" else f"{error}: {message}"
        return f"The case is too large to show. {said}"
    inputs = zip(inspect.signature(right).parameters, call.args, strict=False)
    lines = [f"A case on which {call.function} fails:"]
    lines += [_line(f"{name} =", value) for name, value in inputs]
    lines.append(_line("Expected, or as good:", expected))
    if call.returned:
        lines.append(_line("Yours gave:", call.result))
        lines += [message] if message and error == "AssertionError" else []
    else:
        lines.append(f"Yours stopped with {error}: {message}")
    return "\n".join(lines)


def _draw_with(names: dict[str, Any], rng: np.random.RandomState) -> None:
    support = names["_support"]
    for function in filter(inspect.isfunction, support.values()):
        cells = function.__closure__ or ()
        for name, cell in zip(function.__code__.co_freevars, cells, strict=True):
            if name == "rng":
                cell.cell_contents = rng
    support["rng"] = rng


def _failing_call(names: dict[str, Any], test: str, answers: list[str]) -> Call | None:
    """The test's last call of an answer, if the test then fails."""
    theirs = {name: names[name] for name in answers if name in names}
    last: Call | None = None

    def recorded(name: str) -> Callable[..., Any]:
        def run(*args: Any) -> Any:
            nonlocal last
            last = call = Call(name, copy.deepcopy(args))
            names.update(theirs)  # one answer's calls of another are not the test's
            try:
                call.result, call.returned = theirs[name](*args), True
            finally:
                names.update(watched)
            return call.result

        return run

    names.update(watched := {name: recorded(name) for name in theirs})
    try:
        exec(test, names)
    except Exception as error:
        if last:
            last.error = error
        return last
    finally:
        names.update(theirs)
    return None


def _line(label: str, value: Any) -> str:
    text = _text(value)
    text = text if len(text) <= LONGEST else f"{text[:LONGEST]} ..."
    if "\n" in text:
        return f"  {label}\n" + "\n".join(f"    {line}" for line in text.splitlines())
    return f"  {label} {text}"


def _text(value: Any) -> str:
    """Numbers in full, but little text: a result could quote the hidden tests."""
    if isinstance(value, pd.DataFrame):
        return value.to_string(index=False, max_colwidth=20)
    if isinstance(value, np.ndarray | pd.Series):
        value = value.tolist()
    if isinstance(value, dict):
        pairs = (f"{_text(key)}: {_text(part)}" for key, part in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple | set):
        parts = [_text(part) for part in value]
        rows = len(parts) > 1 and all(part.startswith("[") for part in parts)
        inside = (",\n" if rows else ", ").join(parts).replace("\n", "\n ")
        return f"({inside})" if isinstance(value, tuple) else f"[{inside}]"
    if isinstance(value, bool | np.bool_ | None):
        return str(value)
    if isinstance(value, numbers.Real):
        return f"{round(float(value), 11) + 0:.9g}"
    if isinstance(value, str) and len(value) <= 20:
        return repr(value)
    return f"<{type(value).__name__[:20]}>"
