-- One row per forecast month and percentile of the Monte Carlo draws of probable departures, for all classes together.
create table departure_percentiles (
    territory varchar,
    scenario varchar,
    month date,
    percentile integer,   -- 5, 10, 25, 50, 75, 90 or 95
    departed_mwh double,  -- That percentile of departed sales [MWh]
    bundled_mwh double    -- That percentile of bundled sales, which is low in the draws where departed is high [MWh]
);
