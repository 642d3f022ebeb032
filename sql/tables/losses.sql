-- One row per month: the walk from billed retail sales to the calendar month's net energy for load.
create table losses (
    territory varchar,
    scenario varchar,
    month date,
    is_forecast boolean,
    retail_mwh double,               -- Billed retail sales of the revenue month [MWh]
    unbilled_change_mwh double,      -- Energy delivered in the month less energy billed in it [MWh]
    distribution_loss_mwh double,    -- Distribution losses [MWh]
    transmission_loss_mwh double,    -- Transmission losses [MWh]
    unaccounted_mwh double,          -- Energy that neither sales nor losses explain [MWh]; may be negative
    net_energy_for_load_mwh double,  -- Energy delivered to the system in the calendar month [MWh]
    weather_basis varchar
);

insert into losses by name
select
    territory, scenario, month, totals.is_forecast, totals.sales_mwh as retail_mwh, unbilled_change_mwh,
    distribution_loss_mwh, transmission_loss_mwh, unaccounted_mwh, net_energy_for_load_mwh, weather_basis
from retail_totals as totals
left join system_energy using (territory, scenario, month)
order by territory, scenario, month;
