"""Checks between sites."""

import json

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.data.site_series import site_series
from streamsim_core.diagnostics.statistics.basin import Basin
from tests.support import judge, record_of, run_command, seasonal_flows, shared, write_record
from tests.ui.support import assert_draws, open_page


def related_sites(years=40):
    own = np.column_stack([seasonal_flows(years, seed) for seed in range(3)])
    return own + own[:, :1]


def basin_of(values, step="monthly"):
    return Basin(site_series(record_of(values, step)))


def test_compare_agrees_with_the_judge(tmp_path):
    source, out = shared("data", "basins", "colorado_total.csv"), tmp_path / "flows.csv"
    names = source.read_text().partition("\n")[0].split(",")[1::7]
    flags = [word for name in names for word in ("--site", name)]
    flags += ["--model", "par", "--traces", 20]
    run_command("simulate", source, *flags, "--out", out)
    scores = json.loads(run_command("compare", source, *flags, "--ensemble", out, "--json").stdout)
    expected = judge().judge(source, out)
    assert len(scores) == 2
    for numbers in scores.values():
        for name in ("cross_monthly", "cross_annual"):
            assert numbers[name] == pytest.approx(expected[name], abs=1e-4)


def test_sites_of_different_periods_are_compared_over_the_years_they_share():
    values = related_sites()
    shared_years = values[120:-60].reshape(-1, 12, 3).copy()
    values[:115, 0] = values[-50:, 2] = np.nan
    basin = basin_of(values)
    assert "25 whole years that they share, from 1960 to 1984" in basin.notes[0]
    expected = np.corrcoef(shared_years.sum(axis=1).T)[[0, 0, 1], [1, 2, 2]]
    np.testing.assert_allclose(basin.recorded.annual[0], expected)
    errors = basin.correlations(np.stack([shared_years] * 3)).errors(basin.recorded)
    assert errors == pytest.approx({"cross_monthly": 0, "cross_annual": 0})
    assert basin_of(related_sites()).notes == []


def test_a_month_that_is_always_dry_is_left_out():
    values = related_sites()
    values[6::12, 0] = 0.1
    basin = basin_of(values)
    assert np.argwhere(np.isnan(basin.recorded.monthly)).tolist() == [[6, 0], [6, 1]]
    assert basin.recorded.errors(basin.recorded)["cross_monthly"] == 0


def test_drought_together_by_hand():
    rising = np.arange(1.0, 11)
    # The two driest years of each site: the 1st and 2nd, the 2nd and 3rd, the 1st and 2nd.
    basin = basin_of(np.column_stack([rising, np.roll(rising, 1), rising]), "annual")
    always_dry = np.zeros((4, 10, 1, 3))
    bands = basin.dry_together({"dry": always_dry, "wet": always_dry + 5})
    assert bands.x == ["1 or more", "2 or more", "All 3"]
    assert bands.recorded.tolist() == [30, 20, 10]
    assert (bands.models["dry"] == 100).all()
    assert (bands.models["wet"] == 0).all()


def test_sites_without_common_years_are_still_scored_one_by_one(tmp_path):
    values = related_sites()[:, :2]
    values[:240, 0] = values[276:, 1] = np.nan
    with pytest.raises(StreamSimError, match="3 whole years in common"):
        basin_of(values)
    source = write_record(tmp_path / "apart.csv", record_of(values))
    flags = ["--model", "par", "--set", "basin=independent", "--traces", 20]
    done = run_command("compare", source, *flags)
    assert "3 whole years in common" in done.stderr
    assert ["cross_annual", "n/a"] in [line.split() for line in done.stdout.splitlines()]
    assert "par: The sites were simulated independently" in done.stdout


def test_compare_gives_the_errors_that_numpy_finds(tmp_path):
    values = related_sites(20)[:, :2]
    source, out = write_record(tmp_path / "basin.csv", record_of(values)), tmp_path / "flows.csv"
    run_command("simulate", source, "--model", "par", "--traces", 10, "--out", out)
    printed = run_command("compare", source, "--ensemble", out, "--json").stdout
    (ours,) = json.loads(printed).values()
    simulated = np.loadtxt(out, delimiter=",", skiprows=1)[:, 3:].reshape(-1, 12, 2)
    recorded = values.reshape(-1, 12, 2)

    def error(pick):
        return abs(np.corrcoef(pick(simulated).T)[0, 1] - np.corrcoef(pick(recorded).T)[0, 1])

    monthly = np.mean([error(lambda flows, m=month: flows[:, m]) for month in range(12)])
    assert ours["cross_monthly"] == pytest.approx(monthly, abs=1e-4)
    assert ours["cross_annual"] == pytest.approx(error(lambda flows: flows.sum(axis=1)), abs=1e-4)


@pytest.mark.slow
def test_the_basin_view_draws_each_check():
    app = open_page("diagnostics", record_of(related_sites(12)[:, :2]))
    work = app.session_state.workspace
    work.models, work.traces = work.models[-1:], 20
    app.run().segmented_control(key="view").set_value("Basin").run()
    (checks,) = (each for each in app.segmented_control if "Drought together" in each.options)
    for check in checks.options:
        assert_draws(app.segmented_control(key=checks.key).set_value(check).run())
