-- Fails for each forecast year of a measure or class that lacks a percentile, or has one that is out of order.
with percentiles as (
    select territory, scenario, year, 'measure' as kind, measure as subject, percentile, value from annual_ranges
    union all
    select territory, scenario, year, 'class', customer_class, percentile, sales_mwh from class_ranges
),

published as (
    select territory, scenario, year, kind, subject, count(*) as percentiles, bool_and(is_in_order) as is_in_order
    from (
        select *, coalesce(isfinite(value) and value >= lag(value, 1, value) over lower_ones, false) as is_in_order
        from percentiles
        window lower_ones as (partition by territory, scenario, year, kind, subject order by percentile)
    )
    group by territory, scenario, year, kind, subject
),

-- Ranges may be turned off, and a carried forecast may date from before there were any.
classes as (
    select distinct territory, scenario, year(month) as year, customer_class
    from retail_sales
    semi join published using (territory, scenario)
    where is_forecast
),

-- The year in which history ends has no peak if one of its recorded months has none.
without_peak as (
    select territory, scenario, year(last_actual_month) as year
    from territories
    left join (from peak_demand where not is_forecast and peak_mw is not null) as recorded using (territory, scenario)
    group by territory, scenario, last_actual_month
    having count(distinct recorded.month) filter (year(recorded.month) = year(last_actual_month)) < month(last_actual_month)
),

due as (
    select territory, scenario, year, 'class' as kind, customer_class as subject from classes
    union
    select territory, scenario, year, 'measure', unnest(['sales_mwh', 'bundled_mwh', 'net_energy_for_load_mwh'])
    from classes
    union
    select territory, scenario, year, 'measure', 'peak_mw'
    from classes
    anti join without_peak using (territory, scenario, year)
)

select territory, scenario, year, subject, percentiles, is_in_order
from due
full join published using (territory, scenario, year, kind, subject)
where coalesce(percentiles <> 7 or not is_in_order, true)
