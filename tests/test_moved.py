"""Old import paths work, and stay out of sight."""

import pickle
import subprocess
import sys
from importlib import import_module
from operator import attrgetter

import books
import pytest

import smartcharge as sc
from smartcharge import pjm
from smartcharge._moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_is_hidden_and_works(old, new):
    module = import_module(f"smartcharge.{new}")
    assert import_module(f"smartcharge.{old}") is attrgetter(old)(sc) is module
    parent, _, name = f"smartcharge.{old}".rpartition(".")
    assert name not in dir(import_module(parent))


def test_a_pickled_study_opens_in_a_new_process_under_the_released_names():
    study = pjm.Study(pjm.load_fit(), vehicles=2e6)
    # Protocol 2 names a class in plain lines, so its module can be rewritten.
    new, old = b"smartcharge.datasets.pjm\nData", b"smartcharge.pjm._data\nData"
    before, after = pickle.dumps(study, 2).split(new)
    code = "import pickle, sys; study = pickle.load(sys.stdin.buffer)\n"
    code += "print(study.run('2016-08-11', 'asap').cost[0])"
    command = [sys.executable, "-c", code]
    cost = subprocess.check_output(command, input=before + old + after, cwd=books.ROOT)
    assert float(cost) == pytest.approx(study.run("2016-08-11", "asap").cost[0])


def test_a_name_that_never_was_is_still_missing():
    with pytest.raises(AttributeError, match="'smartcharge' has no attribute 'fleets'"):
        _ = sc.fleets
