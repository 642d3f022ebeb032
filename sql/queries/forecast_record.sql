-- The rows of `forecast_record` for one past forecast, whose `retail_sales` file is $path.
with actual as (
    select territory, month, customer_class, sum(sales_mwh order by sales_mwh) as actual_mwh
    from latest_sales
    group by territory, month, customer_class
    having bool_and(in_fit)
),

forecast as (
    select *, 1 + datediff('month', min(month) over (partition by territory), month) as months_ahead
    from read_parquet($path, hive_partitioning = false)
    where scenario = 'base' and is_forecast
)

select
    territory, scenario, $release as forecast_release, month, customer_class, months_ahead,
    sales_mwh as forecast_mwh, actual_mwh,
    100 * (sales_mwh / nullif(actual_mwh, 0) - 1) as error_pct,
    actual_mwh between sales_low_mwh and sales_high_mwh as within_band
from forecast
join actual using (territory, month, customer_class)
order by territory, month, customer_class
