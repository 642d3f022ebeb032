-- Sales by class, losses and net energy for load [GWh], and the peak [MW], by the year in which a fiscal year ends.
with classes as (
    pivot (
        select year(month + to_months((13 - fiscal_year_start) % 12)) as fiscal_year, customer_class, sales_mwh
        from retail_sales, release
        where scenario = 'base'
    ) on customer_class using round(sum(sales_mwh) / 1000, 1)
),

system as (
    select
        year(month + to_months((13 - fiscal_year_start) % 12)) as fiscal_year,
        round(sum(retail_mwh) / 1000, 1) as total_sales,
        round(sum(net_energy_for_load_mwh - retail_mwh) / 1000, 1) as losses,
        round(sum(net_energy_for_load_mwh) / 1000, 1) as net_energy_for_load
    from losses, release
    where scenario = 'base'
    group by fiscal_year
    having count(*) = 12
),

peaks as (
    select year as fiscal_year, round(max(peak_mw)) as peak_mw
    from fiscal_year_peak
    where scenario = 'base' and weather_case in ('actual', '1-in-2')
    group by fiscal_year
)

from classes join system using (fiscal_year) left join peaks using (fiscal_year)
order by fiscal_year
