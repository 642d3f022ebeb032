-- One row per hour, class and part, on each forecast year's highest day of summer and of winter in `hourly_forecast`.
create table peak_days (
    territory varchar,
    scenario varchar,
    year integer,            -- The calendar year
    season varchar,          -- `summer` or `winter`
    hour_start timestamptz,  -- The start of the hour
    local_time timestamp,    -- The start of the hour on the local clock
    customer_class varchar,
    part varchar,            -- `base`, `heating`, `cooling` or `modifiers`
    load_mw double           -- With losses; the parts sum to `class_hourly` [MW]
);
