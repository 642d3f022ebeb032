-- Each year's highest forecast hour, before the modifiers and with them: solar moves it into the evening.
select
    year(month) as year,
    round(max(load_before_modifiers_mw)) as before_modifiers_mw,
    hour(arg_max(local_time, load_before_modifiers_mw)) as before_modifiers_hour,
    round(max(load_mw)) as peak_mw,
    hour(arg_max(local_time, load_mw)) as peak_hour,
    round(arg_max(bundled_load_mw, load_mw)) as bundled_mw
from hourly_forecast
where scenario = 'base'
group by year
having count(distinct month) = 12
order by year
