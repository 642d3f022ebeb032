-- One row per hour of the horizon and class. The classes sum to `hourly_forecast`, and are empty where it is.
create table class_hourly (
    territory varchar,
    scenario varchar,
    hour_start timestamptz,  -- The start of the hour
    month date,              -- The local calendar month
    customer_class varchar,
    load_mw double,          -- The class's load, with losses and modifiers [MW], to a millionth of the system's peak
    bundled_load_mw double   -- The part that its bundled customers take [MW]
);
