"""Do as a refusal says."""

import re

import pytest

import smartcharge as sc


def follow(read, file, *zone, fill=None, **options):
    """Paste the refusal's call. Return its result, and the options that it added.

    The call's blanks must be just those of `fill`, which picks an offered choice each.
    """
    file, fill = file.encode() if isinstance(file, str) else file, fill or {}
    with pytest.raises(ValueError, match="This call") as refusal:
        read(file, *zone, **options)
    (call,) = re.findall(r"^    (sc\.read_.*)", str(refusal.value), re.MULTILINE)
    assert set(re.findall(r"(\w+)=\.\.\.", call)) == set(fill), str(refusal.value)
    for option, answer in fill.items():
        assert any(
            answer in question["options"].get(option, [])
            for question in refusal.value.questions
        ), str(refusal.value)
        call = call.replace(f"{option}=...", f"{option}={answer!r}")
    names = {"sc": sc, "file": file}
    advised = eval(re.sub(r"^[\w.]+", "(lambda _, **options: options)", call), names)
    given = options | dict(zip(["timezone"], zone, strict=False))
    added = {k: value for k, value in advised.items() if given.get(k) != value}
    return eval(call, names), added
