-- One row per origin, month and class: a forecast from a past origin, and what was billed.
-- Written by `loadbook backtest`.
create table backtest_forecasts (
    territory varchar,
    scenario varchar,
    origin date,           -- The last month of sales that the forecast saw
    month date,
    customer_class varchar,
    months_ahead integer,  -- Months after the origin, from 1
    weather varchar,       -- `normal` or `observed`: what the forecast was given
    forecast_mwh double,   -- The equations' forecast, without modifiers [MWh]
    low_mwh double,        -- The low end of its 95% band [MWh]
    high_mwh double,       -- The high end of its 95% band [MWh]
    naive_mwh double,      -- The seasonal naive forecast: the same month's latest sales at the origin [MWh]
    actual_mwh double      -- Billed sales, as reported [MWh]
);
