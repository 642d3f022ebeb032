-- Fails for each forecast month of an SAE equation whose end uses do not add up to its sales before modifiers.
with summed as (
    select territory, scenario, month, customer_class, region, sum(sales_mwh) as end_uses_mwh
    from end_use_sales
    where is_forecast
    group by territory, scenario, month, customer_class, region
)

select territory, scenario, month, customer_class, region, end_uses_mwh, sales_mwh
from summed
left join region_forecast using (territory, scenario, month, customer_class, region)
where coalesce(abs(end_uses_mwh - sales_mwh) > 1e-6 * (1 + abs(sales_mwh)), true)
