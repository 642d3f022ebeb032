-- Fails for each class and month whose regions do not add up to it.
with regions as (
    select territory, scenario, month, customer_class, sum(sales_mwh) as regions_mwh, sum(customers) as regions_customers
    from regional_sales
    group by territory, scenario, month, customer_class
)

select territory, scenario, month, customer_class, sales_mwh, regions_mwh, customers, regions_customers
from retail_sales
full join regions using (territory, scenario, month, customer_class)
where coalesce(abs(sales_mwh - regions_mwh) > 1e-6 * abs(sales_mwh) + 1e-5, true)
    or abs(customers - regions_customers) > 1e-6 * abs(customers) + 1e-5
