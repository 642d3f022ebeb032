-- One row per month and class of a release's base forecast, up to `$last_month`: the rates of its revenue, if it has
-- any, and the average price of its bills.
select
    territory, month, customer_class,
    coalesce(bundled_sales.bundled_mwh / nullif(retail.sales_mwh, 0), 1) as bundled_share,
    revenue.customer_usd_per_month, revenue.delivery_usd_per_kwh, revenue.supply_usd_per_kwh,
    average.bundled_usd_per_kwh as average_bundled, average.delivery_usd_per_kwh as average_delivery, is_delivery_assumed
from retail_sales as retail
join bundled_sales using (territory, scenario, month, customer_class)
left join revenue using (territory, scenario, month, customer_class)
left join average_prices as average using (territory, scenario, customer_class)
where scenario = 'base' and retail.is_forecast and month <= $last_month
