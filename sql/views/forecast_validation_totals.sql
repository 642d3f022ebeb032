-- One row per month in `forecast_validation`: the classes compared in it, together.
create view forecast_validation_totals as
with totals as (
    select
        territory, scenario, month, count(*) as classes,
        sum(forecast_mwh) as forecast_mwh, sum(actual_mwh) as actual_mwh,
        sum(weather_adjusted_mwh) as weather_adjusted_mwh, sum(variance_mwh) as variance_mwh,
        sum(weather_mwh) as weather_mwh, sum(billing_days_mwh) as billing_days_mwh,
        sum(customers_mwh) as customers_mwh, sum(use_per_customer_mwh) as use_per_customer_mwh
    from forecast_validation
    group by territory, scenario, month
)

select
    territory,
    scenario,
    month,
    classes,               -- Classes compared in the month [count]; one that is partly billed is left out
    forecast_mwh,          -- The stored forecast, after modifiers [MWh]
    actual_mwh,            -- Billed sales as now reported [MWh]
    weather_adjusted_mwh,  -- Billed sales at the weather and billing days that the forecast assumed [MWh]
    100 * (forecast_mwh / nullif(weather_adjusted_mwh, 0) - 1) as error_pct,  -- Forecast over adjusted, less one [%]
    variance_mwh,          -- Actual less forecast: the sum of the next four columns [MWh]
    weather_mwh,           -- The part due to degree days [MWh]
    billing_days_mwh,      -- The part due to billing days [MWh]
    customers_mwh,         -- The part due to the count of customers [MWh]
    use_per_customer_mwh   -- The rest, due to adjusted use per customer [MWh]
from totals;
