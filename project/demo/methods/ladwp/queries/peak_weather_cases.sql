-- Each year's peak in each weather case [MW]. The finding `peak_day_temperature` has the cases' temperatures.
pivot (select year, weather_case, peak_mw from annual_peak where scenario = 'base' and is_forecast and not is_partial)
on weather_case in ('1-in-2', '1-in-5', '1-in-10', '1-in-20') using round(max(peak_mw))
order by year
