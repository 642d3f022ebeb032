-- Fails for each class and month of history whose normalised sales, weather and billing days do not add up to its bills.
with billed as (
    select territory, scenario, month, customer_class, sales_mwh as billed_mwh
    from retail_sales
    -- A release from before there were normalised sales has none.
    where not is_forecast and sales_mwh is not null and exists (from equation_variables)
)

select territory, scenario, month, customer_class, billed_mwh, sales_mwh, normalised_mwh, weather_mwh, billing_days_mwh
from billed
full join normalised_sales using (territory, scenario, month, customer_class)
where coalesce(
    abs(billed_mwh - sales_mwh) + abs(billed_mwh - normalised_mwh - weather_mwh - billing_days_mwh)
    > 1e-6 * abs(billed_mwh) + 1e-5,
    true
)
