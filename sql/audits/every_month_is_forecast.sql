-- Fails for each table that lacks forecast rows, or has too many, for a territory and scenario.
with classes as (
    select territory, count(distinct customer_class) as classes, count(distinct (customer_class, region)) as series
    from input_sales
    group by territory
),

due as (
    select
        territory, scenario,
        unnest(['retail_sales', 'bundled_sales', 'regional_sales', 'retail_totals', 'losses', 'peak_demand']) as table_name,
        horizon_months * unnest([classes, classes, series, 1, 1, 4]) as due_rows
    from territories
    left join classes using (territory)
),

forecast_rows as (
    select territory, scenario, 'retail_sales' as table_name from retail_sales where is_forecast
    union all select territory, scenario, 'bundled_sales' from bundled_sales where is_forecast
    union all select territory, scenario, 'regional_sales' from regional_sales where is_forecast
    union all select territory, scenario, 'retail_totals' from retail_totals where is_forecast
    union all select territory, scenario, 'losses' from losses where is_forecast
    union all select territory, scenario, 'peak_demand' from peak_demand where is_forecast
),

found as (
    select territory, scenario, table_name, count(*) as found_rows
    from forecast_rows
    group by territory, scenario, table_name
)

select territory, scenario, table_name, due_rows, found_rows
from due
full join found using (territory, scenario, table_name)
where coalesce(due_rows <> found_rows, true)
union all
select null, null, 'territories', 1, 0 where not exists (from territories)
