-- One row per calendar month of hourly load since the forecast, as recorded. Written by `loadbook validate`.
create table load_validation (
    territory varchar,
    scenario varchar,
    month date,
    forecast_peak_mw double,          -- The 1-in-2 peak [MW]
    forecast_1_in_10_peak_mw double,  -- The 1-in-10 peak [MW]
    actual_peak_mw double,            -- The highest sound hour recorded [MW]
    peak_error_pct double,            -- The 1-in-2 peak over the actual, less one [%]
    forecast_energy_mwh double,       -- Forecast net energy for load [MWh]
    actual_energy_mwh double,         -- The sum of the month's hours [MWh]
    energy_error_pct double           -- Forecast over actual, less one [%]
);
