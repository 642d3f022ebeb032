-- One row per month in `forecast_validation`: the classes compared in it, together.
create view forecast_validation_totals as
with totals as (
    select
        territory, scenario, month, count(*) as classes,
        sum(forecast_mwh) as forecast_mwh, sum(actual_mwh) as actual_mwh,
        sum(weather_adjusted_mwh) as weather_adjusted_mwh, sum(variance_mwh) as variance_mwh,
        sum(weather_mwh) as weather_mwh, sum(billing_days_mwh) as billing_days_mwh,
        sum(customers_mwh) as customers_mwh, sum(use_per_customer_mwh) as use_per_customer_mwh,
        sum(forecast_usd) as forecast_usd, sum(variance_usd) as variance_usd, sum(weather_usd) as weather_usd,
        sum(billing_days_usd) as billing_days_usd, sum(customers_usd) as customers_usd,
        sum(use_per_customer_usd) as use_per_customer_usd,
        case when count(price_usd) = count(forecast_usd) then sum(actual_usd) filter (price_usd is not null) end as actual_usd,
        case when count(price_usd) = count(forecast_usd) then sum(price_usd) end as price_usd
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
    use_per_customer_mwh,  -- The rest, due to adjusted use per customer [MWh]
    forecast_usd,          -- The stored forecast's revenue [USD]; all dollars are of the classes that have a price
    actual_usd,            -- Billed revenue: `forecast_usd` + `variance_usd` + `price_usd` [USD]; null if some sales have none
    variance_usd,          -- The variance in sales and customers at the forecast's rates: the sum of the next four [USD]
    weather_usd,           -- The part due to degree days [USD]
    billing_days_usd,      -- The part due to billing days [USD]
    customers_usd,         -- The part due to the count of customers, with their fixed charges [USD]
    use_per_customer_usd,  -- The part due to adjusted use per customer [USD]
    price_usd              -- The rest of billed revenue: other rates, or another share of bundled sales, than forecast [USD]
from totals;
