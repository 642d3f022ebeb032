-- Fails for each class and month whose calendar sales are not its billed sales plus the change in unbilled energy.
with reported as (
    select territory, scenario, month, customer_class, sales_mwh as reported_mwh from retail_sales where not is_forecast
)

select territory, scenario, month, customer_class, reported_mwh, billed_mwh, unbilled_change_mwh, calendar_mwh
from calendar_sales
left join reported using (territory, scenario, month, customer_class)
where coalesce(
    abs(coalesce(reported_mwh, billed_mwh) + unbilled_change_mwh - calendar_mwh) > 1e-9 * abs(billed_mwh) + 1e-4, true
)
