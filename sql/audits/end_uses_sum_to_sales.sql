-- Fails for each forecast month of an SAE equation whose end uses do not add up to its sales before modifiers.
with summed as (
    select territory, scenario, month, customer_class, region, sum(sales_mwh) as end_uses_mwh
    from end_use_sales
    where is_forecast
    group by territory, scenario, month, customer_class, region
)

select territory, scenario, month, customer_class, region, end_uses_mwh, regression_mwh
from summed
left join regional_sales using (territory, scenario, month, customer_class, region)
where coalesce(abs(end_uses_mwh - regression_mwh) > 1e-6 * (1 + regression_mwh), true)
