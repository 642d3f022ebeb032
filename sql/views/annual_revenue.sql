-- One row per calendar year and class. Revenue is null unless every month with sales has some.
create view annual_revenue as
with years as (
    select
        territory, scenario, year(month) as year, customer_class,
        count(*) as months, count(*) filter (is_forecast) as forecast_months,
        sum(sales_mwh) as sales_mwh, sum(bundled_mwh) as bundled_mwh,
        case when bool_and(revenue_usd is not null or sales_mwh = 0) then coalesce(sum(revenue_usd), 0) end as revenue_usd,
        case when bool_and(is_forecast) then sum(customer_usd) end as customer_usd,
        case when bool_and(is_forecast) then sum(delivery_usd) end as delivery_usd,
        case when bool_and(is_forecast) then sum(supply_usd) end as supply_usd,
        arg_max(basis, month) as price_basis
    from revenue
    group by territory, scenario, year(month), customer_class
)

select
    territory,
    scenario,
    year,             -- The calendar year
    customer_class,
    months,           -- Months of the year that have sales [count]
    forecast_months,  -- How many of them are forecast [count]
    months < 12 as is_partial,  -- True where the year lacks months
    sales_mwh,        -- Retail sales [MWh]
    bundled_mwh,      -- The part that the utility supplies [MWh]
    revenue_usd,      -- Billed in history, and forecast after it [USD]
    customer_usd,     -- Its fixed charges [USD]; this and the next two are null unless every month is forecast
    delivery_usd,     -- Its part for delivery [USD]
    supply_usd,       -- Its part for supply [USD]
    revenue_usd / nullif(1000 * sales_mwh, 0) as usd_per_kwh,  -- Revenue over all retail sales, bundled or not [USD per kWh]
    price_basis       -- Of the year's last month: `billed`, `stated_rates` or `average_price`
from years;
