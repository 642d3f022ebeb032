-- Each year's mean customers by class, and its new residential meter connections.
with classes as (
    pivot (select year, customer_class, customers from annual_sales where scenario = 'base' and not is_partial)
    on customer_class using round(sum(customers))::integer
),

connections as (
    select year(month) as year, round(sum(value))::integer as meter_connections
    from series_forecast
    where scenario = 'base' and equation = 'meter_connections'
    group by year
)

from classes left join connections using (year)
order by year
