-- One row per hour of the horizon. Empty without hourly history or a given shape.
create table hourly_forecast (
    territory varchar,
    scenario varchar,
    hour_start timestamptz,           -- The start of the hour
    month date,                       -- The local calendar month
    local_time timestamp,             -- The start of the hour on the local clock, which repeats once each autumn
    load_mw double,                   -- The distribution area's load, with losses and modifiers [MW]
    bundled_load_mw double,           -- The part that bundled customers take [MW]
    load_before_modifiers_mw double,  -- `load_mw` less the hour's rows in `hourly_modifiers` [MW]
    temperature_f double,             -- The hourly model's temperature [°F]: a typical year's, or as observed
    wholesale_mw double,              -- Wholesale load, where given [MW]; not part of `load_mw`
    weather_basis varchar
);
