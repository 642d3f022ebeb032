-- A month's peak is 40 MW in July and 30 MW otherwise, 1 MW more each year, and N MW more in the 1-in-N case.
-- The forecast's annual peaks are 1 MW above their highest month. Hours cover the two autumn changes of the clock.
insert into peak_demand by name
select territory, scenario, month, is_forecast, weather_case, 17 as peak_hour,
    size * (if(month(month) = 7, 40, 30) + year(month) - 2022 + more) as peak_mw, 0.8 * peak_mw as bundled_peak_mw
from months join (values ('actual', 0), ('1-in-2', 2), ('1-in-5', 5), ('1-in-10', 10), ('1-in-20', 20)) as
    cases(weather_case, more)
    on is_forecast = (weather_case <> 'actual');
insert into annual_peak by name
select territory, scenario, year(month) as year, weather_case, is_forecast, count(*) < 12 as is_partial,
    max(peak_mw) + is_forecast::integer as peak_mw, max(bundled_peak_mw) as bundled_peak_mw,
    arg_max(month(month), peak_mw) as peak_month, 17 as peak_hour
from peak_demand group by territory, scenario, year(month), weather_case, is_forecast;

insert into fiscal_year_peak by name
select territory, scenario, year(month + interval 6 months) as year, weather_case, is_forecast, count(*) < 12 as is_partial,
    max(peak_mw) + is_forecast::integer as peak_mw, max(bundled_peak_mw) as bundled_peak_mw,
    arg_max(month(month), peak_mw) as peak_month, 17 as peak_hour
from peak_demand group by territory, scenario, year(month + interval 6 months), weather_case, is_forecast;
insert into hourly_history by name
select territory, 'base' as scenario, hour_start, hour_start::timestamp as local_time, date '2023-11-01' as month,
    10 * size as load_mw, 3 as wholesale_mw
from places, range(timestamptz '2023-11-05 00:00', timestamptz '2023-11-06 00:00', interval 1 hour) as
    hours(hour_start);
insert into hourly_forecast by name
select territory, 'base' as scenario, hour_start, hour_start::timestamp as local_time, date '2024-11-01' as month,
    20 * size as load_mw, 16 * size as bundled_load_mw, 3 as wholesale_mw
from places, range(timestamptz '2024-11-03 00:00', timestamptz '2024-11-04 00:00', interval 1 hour) as
    hours(hour_start);
