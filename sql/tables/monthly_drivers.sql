-- One row per month and driver series, as the equations see it.
create table monthly_drivers (
    territory varchar,
    scenario varchar,
    month date,
    series varchar,      -- The driver's name
    is_forecast boolean,
    value double,        -- Its value [the input's unit; per month for a series whose periods are sums]
    is_derived boolean,  -- True for a series made from others in the settings
    is_extended boolean  -- True where the value comes from an extension rule, not from the input
);
