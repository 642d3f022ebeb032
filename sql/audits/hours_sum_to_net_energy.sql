-- Fails for each local month whose hours do not sum to its net energy for load, wherever hours are forecast.
with hours as (
    select territory, scenario, month, sum(load_mw) as hourly_mwh,
        count(*) * max(max(abs(load_mw))) over (partition by territory, scenario) as most_mwh
    from hourly_forecast
    group by territory, scenario, month
),

due as (
    select territory, scenario, month, net_energy_for_load_mwh
    from losses
    semi join hours using (territory, scenario)
    where is_forecast
)

select territory, scenario, month, hourly_mwh, net_energy_for_load_mwh
from due
full join hours using (territory, scenario, month)
-- Each hour is rounded to a millionth of the peak.
where coalesce(abs(hourly_mwh - net_energy_for_load_mwh) > 1e-6 * most_mwh + 1e-5, true)
