-- Fails for each class and month whose bundled and departed sales do not add up to its retail sales.
with parts as (
    select
        territory, scenario, month, customer_class, retail_mwh,
        bundled_mwh + direct_access_mwh + cca_mwh + other_departed_mwh as parts_mwh
    from bundled_sales
)

select territory, scenario, month, customer_class, sales_mwh, retail_mwh, parts_mwh
from retail_sales
full join parts using (territory, scenario, month, customer_class)
where coalesce(abs(sales_mwh - parts_mwh) + abs(sales_mwh - retail_mwh) > 1e-6 * abs(sales_mwh) + 1e-5, true)
