-- One row per month of history and forecast: all of `losses` but retail sales.
create temp table system_energy (
    territory varchar,
    scenario varchar,
    month date,
    is_forecast boolean,
    unbilled_change_mwh double,
    distribution_loss_mwh double,
    transmission_loss_mwh double,
    unaccounted_mwh double,
    net_energy_for_load_mwh double
);
