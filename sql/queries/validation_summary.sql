-- The latest twelve months compared, for all territories and classes together.
with months as (
    select
        month, sum(forecast_mwh) as forecast_mwh, sum(actual_mwh) as actual_mwh,
        sum(weather_adjusted_mwh) as weather_adjusted_mwh,
        sum(variance_usd) as variance_usd, sum(weather_usd) as weather_usd
    from forecast_validation
    group by month
    order by month desc
    limit 12
)

select
    strftime(month, '%Y-%m') as month, forecast_mwh, actual_mwh, weather_adjusted_mwh,
    round(100 * (forecast_mwh / nullif(weather_adjusted_mwh, 0) - 1), 2) as error_pct, variance_usd, weather_usd
from months
order by months.month
