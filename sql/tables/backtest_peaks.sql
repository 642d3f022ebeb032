-- One row per origin and month: the peak, energy and hours forecast from a past origin, and what was recorded.
-- Written by `loadbook backtest`.
create table backtest_peaks (
    territory varchar,
    scenario varchar,
    origin date,                      -- The last month that the forecast saw
    month date,
    months_ahead integer,             -- Months after the origin, from 1
    weather varchar,                  -- `normal` or `observed`: what the forecast was given
    forecast_peak_mw double,          -- The 1-in-2 peak; in observed weather, the highest forecast hour [MW]
    forecast_1_in_10_peak_mw double,  -- The 1-in-10 peak [MW]
    naive_peak_mw double,             -- The same month's latest recorded peak at the origin [MW]
    actual_peak_mw double,            -- The recorded peak [MW]
    forecast_energy_mwh double,       -- Net energy for load, without modifiers [MWh]
    actual_energy_mwh double,         -- Recorded net energy for load [MWh]
    hourly_error_pct double,          -- The hours' absolute errors, as a share of the month's load [%]
    naive_hourly_error_pct double     -- The same for the last 52 weeks before the origin, repeated [%]
);
