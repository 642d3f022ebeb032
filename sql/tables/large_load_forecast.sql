-- One row per forecast year and request: the demand that was requested, beside what the forecast counts, at the meter.
create table large_load_forecast (
    territory varchar,
    scenario varchar,
    year integer,          -- The calendar year. Demand is as of its last forecast month
    project varchar,       -- Its name in the queue
    stage varchar,         -- As in `large_load_projects`
    requested_mw double,   -- All that it requested, from its requested start [MW]; 0 if it is withdrawn
    in_service_mw double,  -- Demand that is in the bills already, and so in the equations' forecast [MW]
    counted_mw double,     -- Expected demand that the forecast adds [MW]; times its load factor, it is in every hour
    flexible_mw double,    -- What of that hourly load comes off the year's highest hours [MW]
    energy_mwh double      -- Expected energy that the forecast adds in the year's forecast months [MWh]
);
