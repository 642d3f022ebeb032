-- Fails for each backtest forecast that is not for a month after its origin, or is not a number inside its band.
select territory, scenario, origin, month, customer_class, forecast_mwh, low_mwh, high_mwh
from backtest_forecasts
where coalesce(
    months_ahead < 1
    or months_ahead != date_diff('month', origin, month)
    or not isfinite(forecast_mwh)
    or forecast_mwh not between low_mwh - 1e-6 and high_mwh + 1e-6,
    true
)
