-- One row per hour of the hourly input.
create table input_hourly_load (
    territory varchar,
    scenario varchar,
    hour_start timestamptz,  -- The start of the hour
    load_mw double,          -- Mean load [MW]
    temperature_f double,    -- Temperature [°F], where given
    wholesale_mw double      -- Wholesale load [MW], where given
);
