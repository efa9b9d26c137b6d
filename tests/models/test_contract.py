"""What every model in the registry promises, on every kind of record."""

import re
from dataclasses import replace

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.examples import example_record
from streamsim_core.figures.fitted import fit_plot_figure
from streamsim_core.models.frame.fit import fit_summaries
from streamsim_core.models.frame.settings import settings_of
from tests.models.support import (
    flashy_river,
    for_models,
    one_flood_river,
    regulated_river,
    seasonal_fit,
    shared_fit,
    short_river,
    trickling_river,
)
from tests.support import HARD, RIVERS, ar1, record_of, river, seasonal_flows, series_of

NEEDS_POSITIVE_FLOWS = {"kgka", "mrs"}
REPLAYS_THE_RECORD = {"ism"}
GENERATED = {"flashy": flashy_river, "regulated": regulated_river, "short": short_river}
RULED_BY_A_FEW = {"one flood": one_flood_river, "trickles": trickling_river}
KEEPS_THE_MEAN = {"multiscale", "par"}  # the notes name them as doing better
every_model = for_models()
# Every model on every river takes a quarter of an hour, so most wait for `make validation`.
REAL = [
    name if name in ("cooper", "annual nile") else pytest.param(name, marks=pytest.mark.long)
    for name in (*RIVERS, *HARD, "annual nile")
]


def load(source):
    if source in GENERATED:
        return GENERATED[source]()
    return example_record("Nile, annual") if source == "annual nile" else river(source)


def assert_plausible(name, flows, record):
    series = series_of(record)
    traces = series.whole_years if name in REPLAYS_THE_RECORD else 250
    assert flows.shape == (traces, series.whole_years, series.seasons.count, 1)
    assert np.isfinite(flows).all()
    assert flows.min() >= 0
    recorded = record.values[np.isfinite(record.values)]
    assert np.mean(flows == 0) == pytest.approx(np.mean(recorded == 0), abs=0.1)
    assert flows.max() <= (30 if name == "par" else 20) * recorded.max()


@every_model
@pytest.mark.parametrize("source", [*GENERATED, *REAL])
def test_whole_records(name, source):
    record = load(source)
    fit = shared_fit(name, record)
    flows = fit.simulate(250, seed=3).flows
    assert_plausible(name, flows, record)

    fewer = fit.simulate(7, seed=3).flows
    np.testing.assert_array_equal(fewer, flows[:7])

    scaled = MODELS[name]().fit(replace(record, values=record.values * 35.3147))
    rescaled = scaled.simulate(7, seed=3).flows / 35.3147
    np.testing.assert_allclose(rescaled, fewer, rtol=1e-6, atol=1e-9 * flows.max())

    for season in range(flows.shape[2]):
        assert fit_summaries(fit)[0].summary(season)
        for plot in fit_summaries(fit)[0].plots(season):
            assert all(np.isfinite(layer.y).all() for layer in plot.layers)


@every_model
@pytest.mark.parametrize("source", [*GENERATED, *RULED_BY_A_FEW])
def test_the_mean_is_kept_or_a_note_says_how_far_off_it_is(name, source):
    record = (GENERATED | RULED_BY_A_FEW)[source]()
    ensemble = shared_fit(name, record).simulate(400, 40, seed=3)
    series = series_of(record)
    recorded = np.nanmean(series.flows, axis=0) @ series.weights
    percent = 100 * (ensemble.flows.mean(axis=(0, 1, 3)) @ series.weights / recorded - 1)
    said = re.findall(
        r"the mean is (\d+) % (above|below) the record's.*multiscale", " ".join(ensemble.notes)
    )
    expected = (f"{abs(percent):.0f}", "above" if percent > 0 else "below")
    assert said == ([expected] if abs(percent) > 10 else [])
    assert abs(percent) < 5 or name not in KEEPS_THE_MEAN
    assert ensemble.flows.max() <= 30 * np.nanmax(record.values)


@every_model
def test_a_minimum_release_is_a_mass_and_a_floor(name):
    record = regulated_river()
    ensemble = shared_fit(name, record).simulate(100)
    share = np.mean(record.values == 60)
    assert ensemble.flows.min() == 60
    assert np.mean(ensemble.flows == 60) == pytest.approx(share, abs=0.06)
    said = f"looks regulated: {100 * share:.0f} % of its months are at a minimum release of 60."
    assert said in " ".join(ensemble.notes)


@every_model
@pytest.mark.parametrize("source", REAL)
def test_either_half_of_real_records(name, source):
    record = load(source)
    years = series_of(record).years
    middle = int(years[len(years) // 2])
    halves = [record.select(last_year=middle - 1), record.select(first_year=middle)]
    long_enough = [half for half in halves if series_of(half).whole_years >= 10]
    assert long_enough
    for half in long_enough:
        assert_plausible(name, MODELS[name]().fit(half).simulate(250, seed=3).flows, half)


@every_model
@pytest.mark.parametrize("step", ["annual", "monthly"])
def test_negative_flows_are_modelled_or_refused(name, step):
    record = record_of(ar1(120 if step == "annual" else 480), step)
    if name in NEEDS_POSITIVE_FLOWS:
        with pytest.raises(StreamSimError, match=r"negative.*zero"):
            MODELS[name]().fit(record)
        zeroed = MODELS[name](zero_negatives=True).fit(record).simulate(50)
        assert np.mean(zeroed.flows == 0) == pytest.approx(np.mean(record.values < 0), abs=0.1)
        assert any("negative flows to zero" in note for note in zeroed.notes)
        return
    flows = MODELS[name]().fit(record).simulate(50).flows
    assert np.isfinite(flows).all()
    assert np.mean(flows < 0) == pytest.approx(np.mean(record.values < 0), abs=0.1)


@every_model
def test_the_seed_decides_the_flows(name):
    first = seasonal_fit(name).simulate(20, 10, seed=5).flows
    again = MODELS[name]().fit(record_of(seasonal_flows())).simulate(20, 10, seed=5).flows
    other = seasonal_fit(name).simulate(20, 10, seed=6).flows
    np.testing.assert_array_equal(first, again)
    assert np.array_equal(first, other) == (name in REPLAYS_THE_RECORD)
    assert not first.flags.writeable


@every_model
def test_more_traces_and_years_leave_the_earlier_ones_unchanged(name):
    large = seasonal_fit(name).simulate(1100, 4).flows
    for traces in (1, 17, 530):
        small = seasonal_fit(name).simulate(traces, 2).flows
        np.testing.assert_array_equal(small, large[:traces, :2])
    assert len(np.unique(large, axis=0)) > 0.9 * len(large)


@for_models(sorted(set(MODELS) - REPLAYS_THE_RECORD))
def test_gaps_are_never_bridged(name):
    """Joining the two sides would give the closed record's flows, whatever the gap's length."""
    early, late = np.split(seasonal_flows(), 2)

    def run(gap_years):
        values = np.r_[early, np.full(12 * gap_years, np.nan), late]
        return MODELS[name]().fit(record_of(values)).simulate(30, 20)

    closed, long, longer = seasonal_fit(name).simulate(30, 20), run(25), run(30)
    np.testing.assert_allclose(long.flows, longer.flows, rtol=1e-6)
    assert not np.allclose(long.flows, closed.flows)
    assert any("gap" in note for note in long.notes)


@every_model
def test_dry_constant_and_rarely_wet_months(name):
    flows = seasonal_flows().reshape(-1, 12)
    flows[:, 7], flows[:, 2], flows[3:, 8] = 0, 42, 0
    simulated = MODELS[name]().fit(record_of(flows.ravel())).simulate(50).flows[..., 0]
    assert np.isfinite(simulated).all()
    assert (simulated[:, :, 7] == 0).all()
    np.testing.assert_allclose(simulated[:, :, 2], 42)
    assert np.mean(simulated[:, :, 8] > 0) == pytest.approx(3 / 40, abs=0.05)


@every_model
def test_a_year_may_start_in_october(name):
    record = record_of(seasonal_flows(), unit="m3/s").select(year_start=10)
    ensemble = MODELS[name]().fit(record).simulate(50)
    by_month = np.roll(seasonal_flows().reshape(-1, 12).mean(axis=0), 3)
    assert ensemble.flows.shape[1] == 39
    np.testing.assert_allclose(ensemble.flows.mean(axis=(0, 1, 3)), by_month, rtol=0.12)


@every_model
def test_short_and_constant_records_are_refused(name):
    with pytest.raises(StreamSimError, match=r"9 usable years.*at least 10"):
        MODELS[name]().fit(record_of(seasonal_flows(9)))
    with pytest.raises(StreamSimError, match="constant"):
        MODELS[name]().fit(record_of(np.full(480, 0.1)))
    assert "fewer than 30" in MODELS[name]().fit(record_of(seasonal_flows(10))).notes[0]


@pytest.mark.parametrize("name", MODELS)
def test_it_describes_itself(name):
    model = MODELS[name]
    assert model.summary.count(". ") == 1
    assert all(setting.help and setting.allowed for setting in settings_of(model).values())
    numbers = [s for s in settings_of(model).values() if s.kind in ("integer", "number")]
    assert all(setting.low < setting.high for setting in numbers)
    assert "Choose it" in model.__doc__
    assert all(
        f"\n{field} : default" in model.__doc__
        for field in set(model.model_fields) - {"record_uncertainty"}
    )
    assert model(**model().model_dump(mode="json")) == model()
    for plot in fit_summaries(seasonal_fit(name))[0].plots(0):
        assert fit_plot_figure(plot, "#0072B2").data
    with pytest.raises(StreamSimError, match='no setting "colour"'):
        model(colour="blue")
