-- One row per revenue month and class: retail sales less the load that others supply.
create table bundled_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    is_forecast boolean,
    retail_mwh double,          -- Billed retail sales [MWh]
    direct_access_mwh double,   -- Supplied under direct access [MWh]
    cca_mwh double,             -- Supplied by community choice aggregators [MWh]
    other_departed_mwh double,  -- Other departed load [MWh]
    bundled_mwh double,         -- Supplied by the utility [MWh]
    bundled_customers double,   -- Customers whom the utility supplies [count]
    weather_basis varchar
);

insert into bundled_sales by name
with departed as (
    select
        territory, scenario, month, customer_class,
        sum(sales_mwh order by provider) filter (service = 'direct_access') as direct_access_mwh,
        sum(sales_mwh order by provider) filter (service = 'cca') as cca_mwh,
        sum(sales_mwh order by provider) filter (service = 'other') as other_mwh,
        sum(sales_mwh order by service, provider) as all_mwh,
        sum(customers order by service, provider) as customers
    from departing_load
    group by territory, scenario, month, customer_class
)

select
    territory, scenario, month, customer_class, is_forecast, weather_basis,
    retail.sales_mwh as retail_mwh,
    coalesce(departed.direct_access_mwh, 0) as direct_access_mwh,
    coalesce(departed.cca_mwh, 0) as cca_mwh,
    coalesce(departed.other_mwh, 0) as other_departed_mwh,
    -- Rounded to the watt-hour, so that a class that has wholly departed is zero and not a hair below it.
    if(departed.all_mwh is null, retail.sales_mwh, round(retail.sales_mwh - departed.all_mwh, 6) + 0) as bundled_mwh,
    retail.customers - coalesce(departed.customers, 0) as bundled_customers
from retail_sales as retail
left join departed using (territory, scenario, month, customer_class)
order by territory, scenario, month, customer_class;
