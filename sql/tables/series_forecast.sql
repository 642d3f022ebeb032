-- One row per named equation and month, history and forecast.
create table series_forecast (
    territory varchar,
    scenario varchar,
    equation varchar,   -- Its key in the settings' `equations`, and the driver that gives its history
    month date,
    is_forecast boolean,
    value double,       -- In the driver's unit
    value_low double,   -- Lower end of the 95% band; NULL in history
    value_high double   -- Upper end of the 95% band; NULL in history
);
