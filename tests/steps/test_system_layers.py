import functools

import numpy as np
import pytest
from known_system import KEPT, Run, daily, recorded, usual_run, world


@pytest.fixture(scope="module", params=["simulation", "load factors", "no temperatures", "no hourly load"])
def each(request):
    """A way to forecast with layers under each kind of peak method, at 6% losses."""
    if request.param == "no temperatures":
        run = Run(recorded("2022")[["hour_start", "load_mw"]])
    else:
        run = Run(weather=daily()) if request.param == "no hourly load" else usual_run()
    method = "simulation" if request.param == "simulation" else "load_factor"
    return run, functools.partial(run.forecast, losses={"ratio": 1 - KEPT}, peak={"method": method})


def test_a_steady_load_and_a_peak_only_one_are_grossed_up_for_losses(each):
    run, forecast = each
    before = forecast()
    after = forecast([run.layer(94), run.layer(0, "response", peak_only_mw=-28.2)])
    assert (after.peaks - before.peaks).to_numpy() == pytest.approx(70, abs=1e-2)
    assert (after.normal["minimum_mw"] - before.normal["minimum_mw"]).to_numpy() == pytest.approx(100, abs=1e-2)
    assert (after.net - before.net).iloc[0] == pytest.approx(100 * 744)
    assert after.energy["unaccounted_mwh"].abs().max() < 1e-3
    if "hourly_forecast" in after.tables:
        assert (after.load - before.load).to_numpy() == pytest.approx(100, abs=1e-2)
        assert set(after.tables["hourly_modifiers"]["layer"]) == {"layer"}


def test_solar_moves_the_summer_peak_into_the_evening(each):
    run, forecast = each
    solar_mw = -500 * np.maximum(np.cos((run.hours.hour.to_numpy() - 12.5) * np.pi / 12), 0)
    before, after = forecast(), forecast([run.layer(solar_mw)])
    assert after.normal.loc["2023-07-01", "peak_hour"] >= 18
    assert 0 < (before.peaks - after.peaks).loc["2023-07-01", "1-in-2"] < 300
    if "hourly_forecast" in after.tables:
        after.assert_hours_meet_their_targets()


def test_heating_makes_a_winter_peak_that_grows_with_the_weather_case(each):
    run, forecast = each

    def heating_mw(_, temperature_f):
        return 20 * np.maximum(55 - temperature_f, 0)

    usual_f = world()["temperature_f"][world().index >= "2019"].to_numpy()[: len(run.hours)]
    before, after = forecast(), forecast([run.layer(heating_mw(None, usual_f), under_weather=heating_mw)])
    assert (before.annual.loc[2023, "summer_peak_mw"] > before.annual.loc[2023, "winter_peak_mw"]).all()
    assert (after.annual.loc[2023, "winter_peak_mw"] > after.annual.loc[2023, "summer_peak_mw"]).all()
    if run.weather is not None:
        assert (after.peaks - before.peaks).iloc[0].diff().dropna().gt(0).all()
