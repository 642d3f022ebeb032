-- One row per hour and layer that changes it.
create table hourly_modifiers (
    territory varchar,
    scenario varchar,
    hour_start timestamptz,  -- The start of the hour
    layer varchar,           -- The modifier's name in the settings
    load_mw double           -- What it adds to system load, with losses [MW], to a millionth of the peak; negative lowers load
);
