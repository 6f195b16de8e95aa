import json
import subprocess
import sys

import numpy as np
import pandas as pd
from pytest import approx

from smartcharge.datasets.pjm import RECORDS


def refit(*arguments):
    command = [sys.executable, "-m", "smartcharge.pjm.refit", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def leaves(path):
    return pd.json_normalize(json.loads(path.read_text())).iloc[0].map(np.ravel)


def test_the_shipped_fit_is_current(pjm_folder, tmp_path):
    assert refit(pjm_folder, "--output", tmp_path / "fit.json").returncode == 0
    fresh, shipped = leaves(tmp_path / "fit.json"), leaves(RECORDS.fit_file)
    assert list(fresh.index) == list(shipped.index)
    for name in fresh.index:
        expected = fresh[name].tolist()
        if fresh[name].dtype.kind == "f":
            # On another processor the search may stop at another menu within its gap.
            searched = name.startswith(("results.year", "results.a", "results.july"))
            slack = {"rel": 2e-3, "abs": 1e-3} if searched else {"rel": 1e-4}
            expected = approx(expected, **slack)
        assert shipped[name].tolist() == expected, (
            f"{name} is stale: run python -m smartcharge.refit pjm"
        )


def test_refit_will_not_run_without_records(tmp_path):
    result = refit(tmp_path, "--output", tmp_path / "fit.json")
    assert result.returncode == 2
    assert "has no" in result.stderr
    assert not (tmp_path / "fit.json").exists()


def test_the_fit_follows_the_records_without_copying_them(fit, records):
    fitted = fit.hourly["net_demand"]
    observed = records.hourly["net_demand"][fitted.index]
    error = np.sqrt(((fitted - observed) ** 2).mean()) / observed.mean()
    assert error == approx(fit.statistics["net_demand_error"], rel=1e-3)
    assert 0.001 < error < 0.01
    assert list(fit.hourly) == ["net_demand"]
    assert "name" not in fit.plants
    assert len(fit.plants) < len(records.plants) / 4


def test_the_slices_keep_each_fuels_capacity_heat_and_emissions(fit, records):
    def totals(plants):
        rates = plants[["heat_rate", "emission_rate"]].assign(capacity=1)
        return rates.mul(plants["operable"], axis=0).groupby(plants["fuel"]).sum()

    pd.testing.assert_frame_equal(totals(fit.plants), totals(records.plants), rtol=1e-5)
