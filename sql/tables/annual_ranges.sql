-- One row per forecast year, measure and percentile: how the simulated futures spread around `annual_totals`.
create table annual_ranges (
    territory varchar,
    scenario varchar,
    year integer,        -- The calendar year: the same months as in `annual_totals`, of which recorded ones are certain
    measure varchar,     -- `sales_mwh`, `bundled_mwh`, `net_energy_for_load_mwh` or `peak_mw`
    percentile integer,  -- 5, 10, 25, 50, 75, 90 or 95. Percentiles of different years or territories do not add up
    value double         -- That percent of the futures are below this [the measure's unit]
);
