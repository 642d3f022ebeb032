-- One row per measure and year of the horizon: how often the ranges held. Written by `loadbook backtest`.
create table backtest_range_scores (
    territory varchar,
    scenario varchar,
    measure varchar,       -- As in `backtest_ranges`
    horizon_year integer,  -- As in `backtest_ranges`
    weather varchar,       -- `normal` or `observed`
    years integer,         -- Outcomes that were scored, one for each origin [count]
    held_50_pct double,    -- Those between the 25th and 75th percentiles [%]
    held_80_pct double,    -- Those between the 10th and 90th [%]
    held_90_pct double,    -- Those between the 5th and 95th [%]
    width_80_pct double,   -- The mean width of the 80% range [% of the outcome]
    pinball_pct double     -- The mean quantile loss of the seven percentiles; lower is better [% of the outcome]
);
