-- From the equations, through each modifier, to retail sales [GWh].
with layers as (
    pivot (select year(month) as year, layer, energy_mwh from load_modifiers where scenario = 'base')
    on layer using round(sum(energy_mwh) / 1000, 1)
),

totals as (
    select year(month) as year, sum(regression_mwh) as equations_mwh, sum(sales_mwh) as retail_mwh
    from retail_totals
    where scenario = 'base' and is_forecast
    group by year
    having count(*) = 12
)

select
    year,
    round(equations_mwh / 1000, 1) as equations,
    layers.* exclude (year),
    round(retail_mwh / 1000, 1) as retail
from totals
join layers using (year)
order by year
