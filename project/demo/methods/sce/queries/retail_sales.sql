-- Retail sales by class, and what is left for bundled customers once others' load is taken off [GWh].
with classes as (
    pivot (select year, customer_class, sales_mwh from annual_sales where scenario = 'base' and not is_partial)
    on customer_class using round(sum(sales_mwh) / 1000, 1)
),

services as (
    select
        year(month) as year,
        round(sum(retail_mwh) / 1000, 1) as retail,
        round(sum(direct_access_mwh) / 1000, 1) as direct_access,
        round(sum(cca_mwh) / 1000, 1) as community_choice,
        round(sum(other_departed_mwh) / 1000, 1) as other_departed,
        round(sum(bundled_mwh) / 1000, 1) as bundled
    from bundled_sales
    where scenario = 'base'
    group by year
)

from classes join services using (year)
order by year
