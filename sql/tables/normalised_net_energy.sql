-- One row per month of history: net energy for load in normal weather.
create table normalised_net_energy (
    territory varchar,
    scenario varchar,
    month date,
    net_energy_for_load_mwh double,  -- As in `losses`: the sum of the next two columns [MWh]
    normalised_mwh double,           -- Net energy for load in normal weather [MWh]
    weather_mwh double               -- What the month's weather added to the classes' sales, with losses [MWh]
);

insert into normalised_net_energy by name
with billed as (
    select territory, scenario, month, sum(weather_mwh order by customer_class) as weather_mwh
    from normalised_sales
    group by territory, scenario, month
),

years as (
    select
        territory, scenario, year(month) as year,
        sum(net_energy_for_load_mwh order by month) / nullif(sum(retail_mwh + unbilled_change_mwh order by month), 0) as load_per_mwh
    from losses
    where not is_forecast
    group by territory, scenario, year(month)
),

months as (
    select
        territory, scenario, month, net_energy_for_load_mwh,
        coalesce(coalesce(calendar_weather.weather_mwh, billed.weather_mwh) * load_per_mwh, 0) as weather_mwh
    from (select *, year(month) as year from losses where not is_forecast)
    left join billed using (territory, scenario, month)
    left join calendar_weather using (territory, scenario, month)
    left join years using (territory, scenario, year)
)

select territory, scenario, month, net_energy_for_load_mwh, net_energy_for_load_mwh - weather_mwh as normalised_mwh, weather_mwh
from months
order by territory, scenario, month;
