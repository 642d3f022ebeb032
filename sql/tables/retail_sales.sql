-- One row per revenue month and class: billed sales as reported, then the forecast after modifiers.
create table retail_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    is_forecast boolean,
    sales_mwh double,       -- Billed retail sales [MWh]
    sales_low_mwh double,   -- The low end of the 95% band [MWh]; null in history
    sales_high_mwh double,  -- The high end of the 95% band [MWh]; null in history
    customers double,       -- Customers [count]
    regression_mwh double,  -- The equations' forecast before modifiers [MWh]; null in history
    modifier_mwh double,    -- The sum of the class's layers in `load_modifiers` [MWh]; null in history
    weather_basis varchar
);

insert into retail_sales by name
with history as (
    select territory, month, customer_class, sum(sales_mwh order by sales_mwh) as sales_mwh, sum(customers) as customers
    from input_sales
    group by territory, month, customer_class
),

layers as (
    select territory, scenario, month, customer_class, sum(energy_mwh order by layer) as modifier_mwh
    from load_modifiers
    group by territory, scenario, month, customer_class
),

forecast as (
    select class_forecast.*, coalesce(layers.modifier_mwh, 0) as modifier_mwh
    from class_forecast
    left join layers using (territory, scenario, month, customer_class)
),

both_together as (
    select territory, scenario, month, customer_class, false as is_forecast, sales_mwh, customers
    from history
    join territories using (territory)
    union all by name
    select
        territory, scenario, month, customer_class, true as is_forecast, customers, modifier_mwh,
        sales_mwh as regression_mwh,
        sales_mwh + modifier_mwh as sales_mwh,
        -- Not greatest(), which would turn a missing band into zero.
        if(sales_low_mwh + modifier_mwh < 0, 0, sales_low_mwh + modifier_mwh) as sales_low_mwh,
        sales_high_mwh + modifier_mwh as sales_high_mwh
    from forecast
)

select
    territory, scenario, month, customer_class, is_forecast, sales_mwh, sales_low_mwh, sales_high_mwh, customers,
    regression_mwh, modifier_mwh, weather_basis
from both_together
join territories using (territory, scenario)
order by territory, scenario, month, customer_class;
