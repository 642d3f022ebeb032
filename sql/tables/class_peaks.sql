-- One row per forecast month and class: its part in the 1-in-2 peak, and its own peak, with losses and modifiers.
create table class_peaks (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    coincident_peak_mw double,     -- Its expected load at the system's peak; the classes sum to `peak_demand` [MW]
    noncoincident_peak_mw double,  -- Its own expected highest hour [MW]
    energy_mwh double,             -- Its part of the calendar month's net energy for load [MWh]
    hours integer,                 -- Hours in the month [count]
    basis varchar                  -- `load_research`; or assumed: `sector_shape` fitted to hourly load, or `sector_load_factor`
);
