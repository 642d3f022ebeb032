-- Fails for each hour whose load before modifiers, plus its layers, is not its load.
with layers as (
    select territory, scenario, hour_start, sum(load_mw) as layers_mw
    from hourly_modifiers
    group by territory, scenario, hour_start
)

select territory, scenario, epoch(hour_start) as utc_seconds, local_time, load_mw, load_before_modifiers_mw, layers_mw
from hourly_forecast
full join layers using (territory, scenario, hour_start)
where coalesce(abs(load_mw - load_before_modifiers_mw - coalesce(layers_mw, 0)) > 1e-6 * abs(load_mw) + 1e-6, true)
