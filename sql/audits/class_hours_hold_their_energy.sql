-- Fails for each class and month whose hours miss the energy that its sales gave it, wherever hours are forecast.
with hours as (
    select territory, scenario, month, customer_class, sum(load_mw) as hourly_mwh
    from class_hourly
    group by territory, scenario, month, customer_class
),

largest as (
    select territory, scenario, max(abs(load_mw)) as largest_mw from hourly_forecast group by territory, scenario
)

select territory, scenario, month, customer_class, hourly_mwh, energy_mwh
from class_peaks
join largest using (territory, scenario)
left join hours using (territory, scenario, month, customer_class)
-- Each hour is rounded to a millionth of the peak.
where coalesce(abs(hourly_mwh - energy_mwh) > 1e-6 * largest_mw * class_peaks.hours + 1e-6, true)
