"""The one place that decides: a result with its warnings, or a single refusal."""

import datetime as dt
import inspect
import os
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import pandas as pd

from .cells.zones import zone_named
from .files import read_table
from .table import Doubt, Table, listed, questions, refusal
from .units import TO_HOURS

Result = TypeVar("Result", pd.DataFrame, pd.Series)

_ALLOWED: dict[str, tuple[object, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "duration_unit": tuple(TO_HOURS),
    "repair_dates": (True, False),
    "stamps": ("start", "end"),
}
_PICKS = {"column", "decimal", "energy", "select", "sheet"}
_MOST_DOUBTS = 10


def decide(
    reader: str, read: Callable[[Table], Result], arguments: dict[str, Any]
) -> Result:
    """Read a file, or refuse it once, with all of its questions.

    A step that cannot go on raises a `Doubt`. We try its first answer and start again,
    so that the doubts which lie behind it come to light in the same refusal.
    """
    source = arguments["path"]
    options = {k: v for k, v in arguments.items() if v is not None and k != "path"}
    for blank in (option for option in options if options[option] is ...):
        raise ValueError(f"{blank}=... is a blank: put your answer there")
    for option, allowed in _ALLOWED.items():
        if (value := options.get(option, allowed[0])) not in allowed:
            raise ValueError(
                f"{option} must be one of {listed(allowed)}, not {value!r}"
            )
    zone_named(options.get("timezone", "UTC"))
    series = reader != "read_sessions"
    opened = cache(lambda s: read_table(source, s, options.get("encoding"), series))
    asked: list[Doubt] = []
    while True:
        try:
            table = opened(options.get("sheet")).attempt(options)
            result = read(table)
            # A pasted call must not pass a doubt by, but a duration is only a check.
            for later in table.doubts if not all(d.quiet for d in asked) else []:
                if not later.is_answered(options) and "duration" not in later.options:
                    raise later
            break
        except Doubt as doubt:
            if len(asked) == _MOST_DOUBTS or doubt.is_answered(options):
                raise refusal(doubt.why, [*asked, doubt]) from None
            if {"unit", "cumulative"} & set(doubt.options):  # They vary by the choice.
                doubt.sure &= all(d.sure or _PICKS.isdisjoint(d.options) for d in asked)
            asked.append(doubt.with_traceback(None))
            options |= doubt.first
        except ValueError as error:
            if all(doubt.quiet for doubt in asked):
                raise
            tried = "".join(f"\n- {doubt}" for doubt in asked)
            raise refusal(
                f"{error}.\nThat is after taking the first of each of these:{tried}",
                asked,
            ) from None
    if not all(doubt.quiet for doubt in asked):
        blanks = {o: ... for d in asked if not d.sure for o in d.first}
        how = "Fill each ... from the list below" if blanks else "The reasons are below"
        raise refusal(
            f"the file leaves something open. This call has what it shows. {how}.\n\n"
            f"    {_call(reader, source, options | blanks)}\n"
            + "".join(f"\n- {doubt}" for doubt in asked + table.doubts),
            asked,
        )
    cautions = table.cautions + [str(doubt) for doubt in table.doubts]
    notes = table.notes + [doubt.why for doubt in asked]
    result.attrs["notes"] = list(dict.fromkeys(notes + cautions))
    if open_questions := questions(asked + table.doubts):
        result.attrs["questions"] = open_questions
    for caution in dict.fromkeys(cautions):
        warnings.warn(caution, stacklevel=3)
    return result


def _call(reader: str, source: Any, options: dict[str, Any]) -> str:
    named = [
        f"{option}={str(value) if isinstance(value, dt.tzinfo) else value!r}"
        for option, value in sorted(options.items(), key=lambda o: o[0] != "timezone")
    ]
    call = f"sc.{reader}({', '.join([_spell(source), *named])})"
    return call.replace("=Ellipsis", "=...")


def _spell(source: Any) -> str:
    """Return a file's path, or else the name that the caller has for it."""
    if isinstance(source, str | os.PathLike):
        return repr(os.fspath(source))
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(__package__):
        frame = frame.f_back
    known = {**frame.f_globals, **frame.f_locals} if frame else {}
    names = [name for name in known if known[name] is source and name[0] != "_"]
    return names[-1] if names else "path"
