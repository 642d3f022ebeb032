-- One row per revenue month: all classes together. The band allows for the classes' correlation.
create table retail_totals (
    territory varchar,
    scenario varchar,
    month date,
    is_forecast boolean,
    sales_mwh double,       -- Billed retail sales [MWh]
    sales_low_mwh double,   -- The low end of the 95% band [MWh]; null in history
    sales_high_mwh double,  -- The high end of the 95% band [MWh]; null in history
    customers double,       -- Customers [count]
    regression_mwh double,  -- The equations' forecast before modifiers [MWh]; null in history
    modifier_mwh double,    -- The sum of all layers in `load_modifiers` [MWh]; null in history
    weather_basis varchar
);

insert into retail_totals by name
with totals as (
    -- Sums are ordered so that the same inputs give the same last digit.
    select
        territory, scenario, month, is_forecast, weather_basis,
        sum(sales_mwh order by customer_class) as sales_mwh,
        sum(customers order by customer_class) as customers,
        sum(regression_mwh order by customer_class) as regression_mwh,
        sum(modifier_mwh order by customer_class) as modifier_mwh
    from retail_sales
    group by territory, scenario, month, is_forecast, weather_basis
)

select
    territory, scenario, month, is_forecast, sales_mwh, customers, regression_mwh, modifier_mwh, weather_basis,
    if(sales_low_mwh + modifier_mwh < 0, 0, sales_low_mwh + modifier_mwh) as sales_low_mwh,
    sales_high_mwh + modifier_mwh as sales_high_mwh
from totals
left join total_band using (territory, scenario, month)
order by territory, scenario, month;
