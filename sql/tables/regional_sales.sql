-- One row per revenue month, class and region. A class's modifiers are shared among its regions by their sales.
create table regional_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    is_forecast boolean,
    sales_mwh double,       -- Billed retail sales [MWh]
    customers double,       -- Customers [count]
    regression_mwh double,  -- The equations' forecast before modifiers [MWh]; null in history
    weather_basis varchar
);

insert into regional_sales by name
with history as (
    select
        territory, month, customer_class, coalesce(region, 'all') as region,
        sum(sales_mwh order by sales_mwh) as sales_mwh, sum(customers) as customers
    from input_sales
    group by territory, month, customer_class, coalesce(region, 'all')
),

shares as (
    select
        territory, scenario, month, customer_class, region, part.sales_mwh, part.customers, whole.modifier_mwh,
        if(
            whole.regression_mwh > 0,
            part.sales_mwh / whole.regression_mwh,
            1 / count(*) over (partition by territory, scenario, month, customer_class)
        ) as share
    from region_forecast as part
    join retail_sales as whole using (territory, scenario, month, customer_class)
),

both_together as (
    select territory, scenario, month, customer_class, region, false as is_forecast, sales_mwh, customers
    from history
    join territories using (territory)
    union all by name
    select
        territory, scenario, month, customer_class, region, true as is_forecast, customers,
        shares.sales_mwh + share * modifier_mwh as sales_mwh, shares.sales_mwh as regression_mwh
    from shares
)

select territory, scenario, month, customer_class, region, is_forecast, sales_mwh, customers, regression_mwh, weather_basis
from both_together
join territories using (territory, scenario)
order by territory, scenario, month, customer_class, region;
