-- One row per origin, measure and whole calendar year on record: the range as it would have been published, and what
-- happened. Written by `loadbook backtest`.
create table backtest_ranges (
    territory varchar,
    scenario varchar,
    origin date,           -- The last month of sales that the forecast saw
    measure varchar,       -- `sales_mwh`; and `net_energy_for_load_mwh` and `peak_mw` where they were recorded
    year integer,          -- The calendar year
    horizon_year integer,  -- 1 for the year of the first forecast month, which may be partly recorded
    weather varchar,       -- `normal` or `observed`
    actual double,         -- What was recorded [the measure's unit]
    p5 double,             -- The 5th percentile [the measure's unit]
    p10 double,            -- The 10th
    p25 double,            -- The 25th
    p50 double,            -- The median
    p75 double,            -- The 75th
    p90 double,            -- The 90th
    p95 double             -- The 95th
);
