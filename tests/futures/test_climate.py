import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, StreamSimError, futures, read_record
from streamsim_core.data.seasons import Seasons
from streamsim_core.estimators.evolution import minimise_together
from streamsim_core.futures.response import ClimateChange
from streamsim_core.futures.water_balance import PARAMETERS, Catchment, water_balance
from streamsim_core.futures.weather import Weather, read_weather
from tests.futures.support import calibrated, catchment_fit, river_fit, true_flows, weather
from tests.support import record_of, shared


def by_month(flows):
    return flows.reshape(-1, 12).mean(axis=0)


def test_the_water_balance_conserves_mass():
    random = np.random.default_rng(0)
    places = random.random((PARAMETERS, 500))
    places[:, :100] = places[:, :100].round()
    rain = random.gamma(0.5, 200, (120, 500)) * (random.random((120, 500)) < 0.7)
    temperature, pet = random.uniform(-30, 35, rain.shape), random.uniform(0, 300, rain.shape)
    balance = water_balance(Catchment.at(places), rain, temperature, pet)
    left = balance.flow.sum(axis=0) + balance.evaporation + balance.stored
    assert left == pytest.approx(rain.sum(axis=0), rel=1e-9)
    assert min(balance.flow.min(), balance.evaporation.min(), balance.stored.min()) >= 0


def test_the_search_finds_each_problems_own_minimum():
    targets = np.array([[0.2, 0.9], [0.7, 0.0], [0.5, 0.3]])
    found = minimise_together(lambda at: np.square(at - targets[..., None]).sum(axis=0), 3, 2)
    assert found == pytest.approx(targets, abs=1e-3)


def test_no_change_gives_the_fits_own_flows():
    own, same = catchment_fit().simulate(20, 10), calibrated().simulate(20, 10)
    assert (own.flows == same.flows).all()
    assert (own.source_years == same.source_years).all()


@pytest.mark.parametrize("change", [(-10, 0), (20, 0), (0, 2), (-22, 3.3)])
def test_a_synthetic_catchments_response_is_recovered(change):
    before, after = true_flows(), true_flows(*change)
    found = (
        calibrated().response.applied(37 * before.reshape(-1, 12, 1), ClimateChange(*change)) / 37
    )
    # The truth has another structure, so a part of the change is beyond any calibration.
    assert (found.sum() - before.sum()) == pytest.approx(after.sum() - before.sum(), rel=0.2)
    shifts = [by_month(each) - by_month(before) for each in (found, after)]
    assert np.corrcoef(shifts)[0, 1] > 0.9
    assert not any("rough" in caution for caution in calibrated().cautions)


@pytest.mark.slow
def test_an_annual_record_without_evaporation_will_do():
    fit = MODELS["ism"]().fit(record_of(true_flows().reshape(-1, 12).sum(axis=1), "annual"))
    table = weather().drop(columns="pet_mm").reset_index(names="date")
    drier = futures.climate(fit, table, rain=-10).simulate()
    wanted = true_flows(-10).sum() / true_flows().sum()
    assert drier.flows.mean() / fit.simulate().flows.mean() == pytest.approx(wanted, abs=0.04)
    assert drier.source_years is None


def test_the_lever_on_simulated_volumes_is_the_future_itself():
    change, response = ClimateChange(-12, 2, growing=True), calibrated().response
    own = calibrated().simulate(20, 10).flows[..., 0].transpose(1, 2, 0)
    future = calibrated().with_climate(response, change).simulate(20, 10)
    assert future.flows[..., 0].transpose(1, 2, 0) == pytest.approx(response.applied(own, change))
    from_october = response.factors(np.roll(own, 3, axis=1), change, Seasons(12, 10))
    assert from_october == pytest.approx(np.roll(response.factors(own, change), 3, axis=1))


def test_weather_from_elsewhere_has_no_skill():
    shuffled = weather().assign(rain_mm=np.roll(weather()["rain_mm"], 60)[::-1])
    with pytest.raises(StreamSimError, match="no skill"):
        futures.climate(catchment_fit(), shuffled.assign(temperature_c=20.0))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda w: w.drop(w.index[30:33]), "gaps: rain is missing in 3 months, first in 1952-07"),
        (lambda w: w.assign(pet_mm=w.pet_mm.mask(w.index == "1960-05")), "gaps: potential"),
        (lambda w: w.shift(600, freq="MS"), "2000 to 2019.*do not overlap"),
        (lambda w: w[:60], "overlap in only 5 whole years"),
        (lambda w: w.assign(temperature_c=w.temperature_c * 1.8 + 32), "Fahrenheit"),
        (lambda w: w.assign(temperature_c=w.temperature_c + 273), "kelvins"),
        (lambda w: w.assign(rain_mm=w.rain_mm / 25.4), "rain adds up.*inches"),
        (lambda w: w.assign(pet_mm=w.pet_mm / 25.4), "evaporation adds up.*inches"),
        (lambda w: w.assign(rain_mm=w.rain_mm - 50), "negative"),
        (lambda w: w.drop(columns="rain_mm"), "no column of rain"),
        (lambda w: w.resample("YS").mean(), "annual"),
        (lambda w: w.reset_index(drop=True), "date"),
        (lambda w: w.to_numpy(), "DataFrame"),
    ],
)
def test_bad_weather_is_refused(spoil, cause):
    with pytest.raises(StreamSimError, match=cause):
        futures.climate(catchment_fit(), spoil(weather()))


def test_a_daily_file_with_its_own_headings_becomes_months():
    days = pd.date_range("1990-01-01", "1991-12-31", name="Date")
    table = pd.DataFrame({"Tmean": days.month - 9.0, "Precip (mm)": days.month * 0.5}, days)
    found = Weather.of(read_weather(table.to_csv().encode()))
    assert found.rain[:3] == pytest.approx([15.5, 28, 46.5])
    assert found.temperature[:3] == pytest.approx([-8, -7, -6])
    assert Weather.of(weather().to_period()).rain == pytest.approx(weather()["rain_mm"].to_numpy())


def test_sensitivities_are_as_typed_and_may_grow():
    fit = river_fit("basin")
    own = fit.simulate(16, 5).flows
    future = futures.sensitivities(fit, -10, 2, elasticity=2.5, per_degree=-4)
    assert future.simulate(16, 5).flows == pytest.approx(own * 0.75 * 0.92)
    assert "Assumed" in future.cautions[0]
    grown = futures.sensitivities(fit, rain=-20, growing=True).simulate(16, 5).flows
    assert grown == pytest.approx(own * np.array([1, 0.9, 0.8, 0.7, 0.6])[:, None, None])


@pytest.mark.parametrize("bad", [{"rain": -80}, {"warming": np.nan}, {"elasticity": "2"}])
def test_a_change_out_of_range_is_refused(bad):
    with pytest.raises(StreamSimError, match="must be a number from"):
        futures.sensitivities(river_fit(), **bad)


@pytest.mark.parametrize(
    ("gauge", "elasticity", "days_earlier"),
    [("01606500", 1.96, None), ("08171300", 3.79, None), ("13337000", 1.18, 10)],
)
def test_real_catchments(gauge, elasticity, days_earlier):
    path = shared("data", "catchments", f"us_{gauge}.csv")
    fit = MODELS["ism"]().fit(read_record(path, columns=["flow_mm"]))
    response = futures.climate(fit, pd.read_csv(path)).response
    own = fit.simulate(1).flows[0]
    drier, warmer = (response.applied(own, ClimateChange(*each)) for each in ((-10, 0), (0, 2)))
    assert drier.sum() / own.sum() == pytest.approx(0.9**elasticity, abs=0.07)
    assert warmer.sum() < own.sum()
    if days_earlier:
        before, after = (np.average(np.arange(12), weights=by_month(f)) for f in (own, warmer))
        assert 30 * (before - after) > days_earlier
