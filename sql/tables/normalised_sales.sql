-- One row per revenue month of history and class: billed sales at normal weather and billing days.
create table normalised_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    sales_mwh double,        -- Billed retail sales: the sum of the next three columns [MWh]
    normalised_mwh double,   -- Sales in normal weather, with meters read on their average dates [MWh]
    weather_mwh double,      -- What the weather added, beside normal weather on the same days [MWh]
    billing_days_mwh double  -- What the read dates added, beside average ones, in normal weather [MWh]
);

insert into normalised_sales by name
select
    territory, scenario, month, customer_class,
    sum(sales_mwh order by region) as sales_mwh,
    sum(normalised_mwh order by region) as normalised_mwh,
    sum(weather_mwh order by region) as weather_mwh,
    sum(billing_days_mwh order by region) as billing_days_mwh
from normalised_regional_sales
group by territory, scenario, month, customer_class
order by territory, scenario, month, customer_class;
