-- One row per solar, vehicle or storage layer and parameter of its adoption and energy.
create table adoption_parameters (
    territory varchar,
    scenario varchar,
    layer varchar,      -- The modifier's name in the settings
    parameter varchar,  -- Its name, with its unit; innovation and imitation are per year
    value double,       -- Its value
    source varchar      -- `fitted` to history, `set` in the settings or by default, or `derived` from others
);
