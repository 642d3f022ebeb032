-- Each month's system energy and peak. Forecast peaks have the transmission losses in them, and recorded ones do not.
select month, weather_case, round(net_energy_for_load_mwh) as system_mwh, round(peak_mw, 1) as peak_mw
from losses
join peak_demand using (territory, scenario, month)
where scenario = 'base' and weather_case in ('actual', '1-in-2')
order by month
