-- Each month's net energy for load, peak and minimum: what the hours are made to meet.
select
    month,
    round(net_energy_for_load_mwh / 1000, 1) as net_energy_gwh,
    round(peak_mw) as peak_mw,
    round(minimum_mw) as minimum_mw
from losses
join peak_demand using (territory, scenario, month)
where scenario = 'base' and weather_case in ('actual', '1-in-2')
order by month
