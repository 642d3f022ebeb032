-- One row per day and station of the weather input, before gaps are filled.
create table input_weather (
    territory varchar,
    scenario varchar,
    date date,        -- The day
    station varchar,  -- The weather station
    tmax_f double,    -- The day's high [°F]; null where blank or impossible
    tmin_f double,    -- The day's low [°F]; null where blank or impossible
    precip_in double  -- Precipitation [inches]
);
