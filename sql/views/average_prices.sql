-- One row per class that has revenue: its average price over the latest twelve months that have any.
create view average_prices as
with priced as (
    select
        territory, scenario, customer_class, month, sales_mwh, revenue_usd,
        coalesce(service, '') in ('', 'bundled') as is_bundled,
        max(month) over (partition by territory, scenario, customer_class) as last_month
    from input_sales
    where revenue_usd <> 0 and sales_mwh is not null
),

services as (
    select
        territory, scenario, customer_class, is_bundled, min(month) as first_month, max(month) as last_month,
        sum(revenue_usd order by revenue_usd) / sum(sales_mwh order by sales_mwh) / 1000 as usd_per_kwh
    from priced
    where month > priced.last_month - interval 12 month
    group by territory, scenario, customer_class, is_bundled
    having sum(revenue_usd) > 0 and sum(sales_mwh) > 0
),

classes as (
    select
        territory, scenario, customer_class, min(first_month) as first_month, max(last_month) as last_month,
        max(usd_per_kwh) filter (is_bundled) as bundled, max(usd_per_kwh) filter (not is_bundled) as departed,
        -- Departed customers who seem to pay nearly the whole price were billed for their suppliers' energy too.
        departed is null or coalesce(departed > 0.9 * bundled, false) as is_delivery_assumed
    from services
    group by territory, scenario, customer_class
)

select
    territory,
    scenario,
    customer_class,
    first_month,          -- The first month averaged
    last_month,           -- The last month averaged
    coalesce(bundled, 2 * departed) as bundled_usd_per_kwh,  -- Bundled revenue over bundled sales; twice delivery if all have departed [USD per kWh]
    case when is_delivery_assumed then bundled / 2 else departed end as delivery_usd_per_kwh,  -- Departed customers' revenue over their sales [USD per kWh]
    is_delivery_assumed   -- True where their bills do not show it, so that it is half of the bundled price
from classes;
