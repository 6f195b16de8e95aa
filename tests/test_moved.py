"""Old import paths work, and stay out of sight."""

from importlib import import_module
from operator import attrgetter

import pytest

import smartcharge as sc
from smartcharge._moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_hidden_and_works(old, new):
    module = import_module(f"smartcharge.{new}")
    assert import_module(f"smartcharge.{old}") is attrgetter(old)(sc) is module
    parent, _, name = f"smartcharge.{old}".rpartition(".")
    assert name not in dir(import_module(parent))


def test_a_name_that_never_was_is_still_missing():
    with pytest.raises(AttributeError, match="'smartcharge' has no attribute 'fleets'"):
        _ = sc.fleets
