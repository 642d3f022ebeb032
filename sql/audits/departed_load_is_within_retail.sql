-- Fails for each forecast month and class in which a provider's sales are negative or unknown, or all exceed retail.
with departed as (
    select
        territory, scenario, month, customer_class,
        sum(sales_mwh) as departed_mwh,
        bool_or(coalesce(sales_mwh < 0, true)) as has_bad_row
    from departing_load
    where is_forecast
    group by territory, scenario, month, customer_class
)
select territory, scenario, month, customer_class, departed_mwh, retail_sales.sales_mwh as retail_mwh
from departed
left join retail_sales using (territory, scenario, month, customer_class)
where has_bad_row or coalesce(departed_mwh > retail_sales.sales_mwh * (1 + 1e-6) + 1e-6, true)
