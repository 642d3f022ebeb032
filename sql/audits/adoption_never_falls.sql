-- Fails for each forecast month in which a layer's cumulative adoption is unknown or below the month before's.
with stepped as (
    select
        territory, scenario, layer, month, is_forecast, units,
        lag(units, 1, 0) over (partition by territory, scenario, layer order by month) as units_before
    from adoption_forecast
)
select territory, scenario, layer, month, units, units_before
from stepped
where is_forecast and coalesce(units < units_before * (1 - 1e-9), true)
