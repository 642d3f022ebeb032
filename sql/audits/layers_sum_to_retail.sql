-- Fails for each forecast class and month where the regression plus the published layers is not retail sales.
with layers as (
    select territory, scenario, month, customer_class, sum(energy_mwh) as layers_mwh, count(*) - count(energy_mwh) as blanks
    from load_modifiers
    group by territory, scenario, month, customer_class
),

forecast as (
    select territory, scenario, month, customer_class, sales_mwh, regression_mwh from retail_sales where is_forecast
)

select territory, scenario, month, customer_class, sales_mwh, regression_mwh, layers_mwh
from forecast
full join layers using (territory, scenario, month, customer_class)
where blanks > 0
    or coalesce(abs(regression_mwh + coalesce(layers_mwh, 0) - sales_mwh) > 1e-6 * abs(sales_mwh) + 1e-5, true)
