-- System energy, and retail sales in total and by class [GWh], by the year in which a fiscal year ends.
with system as (
    select
        year(month + to_months((13 - fiscal_year_start) % 12)) as fiscal_year,
        round(sum(net_energy_for_load_mwh) / 1000, 1) as system_energy,
        round(sum(retail_mwh) / 1000, 1) as retail
    from losses, release
    where scenario = 'base'
    group by fiscal_year
    having count(*) = 12
),

classes as (
    pivot (
        select year(month + to_months((13 - fiscal_year_start) % 12)) as fiscal_year, customer_class, sales_mwh
        from retail_sales, release
        where scenario = 'base'
    ) on customer_class using round(sum(sales_mwh) / 1000, 1)
)

from system join classes using (fiscal_year)
order by fiscal_year
