-- One row per forecast year, measure and source of error: its part in `annual_ranges`.
create table range_sources (
    territory varchar,
    scenario varchar,
    year integer,               -- The calendar year
    measure varchar,            -- As in `annual_ranges`
    source varchar,             -- weather, equations, drivers, drift, modifiers, departures or projects; absent if it moves nothing
    standard_deviation double,  -- Of the measure, with only this source drawn [the measure's unit]
    share_pct double            -- Its variance over the sum of all the sources' [%]
);
