-- One row per calendar year and class. Growth is given only between two whole years.
create view annual_sales as
with years as (
    select
        territory, scenario, year(month) as year, customer_class,
        count(*) as months, count(*) filter (is_forecast) as forecast_months,
        sum(sales_mwh) as sales_mwh, avg(customers) as customers
    from retail_sales
    group by territory, scenario, year(month), customer_class
)

select
    territory,
    scenario,
    year,             -- The calendar year
    customer_class,
    months,           -- Months of the year that have a value [count]
    forecast_months,  -- How many of them are forecast [count]
    months < 12 as is_partial,  -- True where the year lacks months
    sales_mwh,        -- Billed retail sales [MWh]
    customers,        -- Mean customers [count]
    sales_mwh / nullif(customers, 0) as use_per_customer_mwh,  -- Sales over mean customers [MWh]
    case
        when months = 12 and lag(months) over earlier = 12 and lag(year) over earlier = year - 1
            then 100 * (sales_mwh / nullif(lag(sales_mwh) over earlier, 0) - 1)
    end as growth_pct  -- Growth of sales on the year before [%]
from years
window earlier as (partition by territory, scenario, customer_class order by year);
