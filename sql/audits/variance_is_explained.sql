-- Fails for each class and month whose variance is not the sum of its four causes.
select territory, scenario, month, customer_class, forecast_mwh, actual_mwh, weather_adjusted_mwh, variance_mwh
from forecast_validation
where coalesce(
    abs(actual_mwh - forecast_mwh - variance_mwh)
    + abs(actual_mwh - weather_mwh - billing_days_mwh - weather_adjusted_mwh)
    + abs(weather_adjusted_mwh - customers_mwh - use_per_customer_mwh - forecast_mwh)
    > 1e-9 * (abs(actual_mwh) + abs(forecast_mwh)) + 1e-5,
    true
)
