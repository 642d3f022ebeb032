-- One row per hour of recorded load up to the last sales month, beside the hourly model's fit.
create table hourly_history (
    territory varchar,
    scenario varchar,
    hour_start timestamptz,  -- The start of the hour
    month date,              -- The local calendar month
    local_time timestamp,    -- The start of the hour on the local clock
    load_mw double,          -- Load as recorded [MW]
    fitted_mw double,        -- The hourly model's load [MW]; null under a year of history
    flag varchar,            -- Why it is not fitted: blank, zero, false_level, spike, stuck, outage or excluded
    wholesale_mw double      -- Wholesale load, where given [MW]
);
