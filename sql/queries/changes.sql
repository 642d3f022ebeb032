-- One row per territory, scenario, year, class and cause: the change in retail sales from `old_*` to `new_*`.
-- The causes of a class and year add up to its whole change.
with months as (
    select
        territory, scenario, month, customer_class,
        old.is_forecast as was_forecast, new.is_forecast,
        coalesce(new.sales_mwh, 0) - coalesce(old.sales_mwh, 0) as change_mwh,
        new.regression_mwh - old.regression_mwh as regression_change_mwh,
        coalesce((new.customers - old.customers) * old.regression_mwh / nullif(old.customers, 0), 0) as customers_mwh
    from old_retail_sales as old
    full join new_retail_sales as new using (territory, scenario, month, customer_class)
),

-- What the old equations would have made of the new weather and billing days.
weather as (
    select
        territory, scenario, month, customer_class,
        sum(
            (new.assumed_value - old.assumed_value) * old.coefficient
            * if(old.form = 'log', sales.sales_mwh, sales.customers)
        ) as weather_mwh
    from old_weather_response as old
    join new_weather_response as new using (territory, scenario, customer_class, region, month, variable, lag_months)
    join old_regional_sales as sales using (territory, scenario, customer_class, region, month)
    group by territory, scenario, month, customer_class
),

forecast_in_both as (
    select months.*, coalesce(weather_mwh, 0) as weather_mwh
    from months
    left join weather using (territory, scenario, month, customer_class)
    where was_forecast and is_forecast
),

layers as (
    select territory, scenario, month, customer_class, layer, energy_mwh from new_load_modifiers
    union all
    select territory, scenario, month, customer_class, layer, -energy_mwh from old_load_modifiers
),

causes as (
    select
        territory, scenario, month, customer_class,
        case
            when was_forecast is null then 'months added'
            when is_forecast is null then 'months removed'
            when was_forecast then 'actuals replaced the forecast'
            when is_forecast then 'forecast replaced actuals'
            else 'history restated'
        end as cause,
        change_mwh
    from months
    where not coalesce(was_forecast and is_forecast, false)
    union all
    select
        territory, scenario, month, customer_class,
        unnest(['customers', 'weather and billing days', 'use per customer']),
        unnest([customers_mwh, weather_mwh, regression_change_mwh - customers_mwh - weather_mwh])
    from forecast_in_both
    union all
    select territory, scenario, month, customer_class, 'modifier: ' || layer, energy_mwh
    from layers
    semi join forecast_in_both using (territory, scenario, month, customer_class)
),

old_years as (
    select territory, scenario, year(month) as year, customer_class, sum(sales_mwh) as old_mwh
    from old_retail_sales
    group by territory, scenario, year(month), customer_class
),

years as (
    select territory, scenario, year(month) as year, customer_class, cause, sum(change_mwh) as change_mwh
    from causes
    group by territory, scenario, year(month), customer_class, cause
)

select territory, scenario, year, customer_class, cause, change_mwh, 100 * change_mwh / nullif(old_mwh, 0) as change_pct
from years
left join old_years using (territory, scenario, year, customer_class)
where abs(change_mwh) > 1e-9 * abs(coalesce(old_mwh, 0)) + 1e-6
order by territory, scenario, year, customer_class, cause
