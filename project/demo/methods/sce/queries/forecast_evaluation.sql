-- The forecast against weather-adjusted bills [MWh], by month and, in each year's last row, in total.
-- It is empty until later bills are in inputs/ and `loadbook validate` has run.
select
    year(month) as year,
    month,
    round(sum(weather_adjusted_mwh)) as weather_adjusted_mwh,
    round(sum(forecast_mwh)) as forecast_mwh,
    round(100 * (sum(forecast_mwh) / sum(weather_adjusted_mwh) - 1), 2) as error_pct,
    round(avg(abs(error_pct)), 2) as mape_pct
from forecast_validation_totals
where scenario = 'base'
group by grouping sets ((year, month), (year))
order by year, month nulls last
