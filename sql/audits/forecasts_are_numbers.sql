-- Fails for each forecast value that is null, infinite or negative, and each forecast outside its own band.
with forecast_values as (
    select 'retail_sales' as table_name, territory, scenario, month, customer_class as subject,
        [sales_mwh, sales_low_mwh, sales_high_mwh, customers, sales_mwh - sales_low_mwh, sales_high_mwh - sales_mwh] as numbers
    from retail_sales where is_forecast
    union all
    select 'retail_totals', territory, scenario, month, '',
        [sales_mwh, sales_low_mwh, sales_high_mwh, customers, sales_mwh - sales_low_mwh, sales_high_mwh - sales_mwh]
    from retail_totals where is_forecast
    union all
    select 'regional_sales', territory, scenario, month, customer_class || ', ' || region, [sales_mwh, customers]
    from regional_sales where is_forecast
    union all
    select 'bundled_sales', territory, scenario, month, customer_class,
        [bundled_mwh, direct_access_mwh, cca_mwh, other_departed_mwh]
    from bundled_sales where is_forecast
    union all
    select 'losses', territory, scenario, month, '', [net_energy_for_load_mwh]
    from losses where is_forecast
    union all
    -- Solar can push the minimum below zero, so only its presence is audited.
    select 'peak_demand', territory, scenario, month, weather_case, [peak_mw, bundled_peak_mw, abs(minimum_mw)]
    from peak_demand where is_forecast
    union all
    select 'hourly_forecast', territory, scenario, month, '', [load_mw, bundled_load_mw]
    from hourly_forecast where not coalesce(isfinite(load_mw + bundled_load_mw), false)
),

each_value as (
    select table_name, territory, scenario, month, subject, numbers, unnest(numbers) as number from forecast_values
)

select distinct table_name, territory, scenario, month, subject, numbers
from each_value
where not coalesce(isfinite(number) and number >= -1e-6, false)
order by table_name, territory, scenario, month, subject
