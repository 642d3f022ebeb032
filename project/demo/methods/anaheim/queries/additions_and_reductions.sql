-- What each project adds to a year's sales, and to its highest hour with distribution losses.
with highest as (
    select scenario, year(month) as year, arg_max(hour_start, load_mw) as hour_start, arg_max(month, load_mw) as peak_month
    from hourly_forecast
    where scenario = 'base'
    group by scenario, year
    having count(distinct month) = 12
),

layers as (
    select scenario, layer, year, hour_start, sum(energy_mwh) as mwh, sum(peak_only_mw) filter (month = peak_month) as mw
    from load_modifiers
    join highest using (scenario)
    where year(month) = year
    group by scenario, layer, year, hour_start
)

select layer as project, year, round(mwh) as sales_mwh, round(mw + coalesce(load_mw, 0), 1) as peak_mw
from layers
left join hourly_modifiers using (scenario, layer, hour_start)
order by project, year
