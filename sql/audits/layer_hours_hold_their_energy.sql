-- Fails for each layer and whole forecast year whose hours are not its energy at the meter times its loss factor.
with largest as (
    select territory, scenario, max(abs(load_mw)) as largest_mw from hourly_forecast group by territory, scenario
),

due as (
    select
        territory, scenario, layer, year(month) as year,
        sum(energy_mwh * if(layers.kind = 'adjustment' or counting = 'added_back', sales_factor, modifier_factor)) as due_mwh
    from load_modifiers
    join modifier_layers as layers using (territory, scenario, layer)
    join loss_factors using (territory, scenario, customer_class)
    where modifier_factor is not null
    group by territory, scenario, layer, year(month)
    having count(distinct month) = 12
),

hours as (
    select territory, scenario, layer, year(month) as year, sum(hourly_modifiers.load_mw) as hourly_mwh
    from hourly_modifiers
    join hourly_forecast using (territory, scenario, hour_start)
    group by territory, scenario, layer, year(month)
)

select territory, scenario, layer, year, hourly_mwh, due_mwh
from due
join largest using (territory, scenario)
left join hours using (territory, scenario, layer, year)
where coalesce(abs(coalesce(hourly_mwh, 0) - due_mwh) > 1e-6 * (8784 * largest_mw + abs(due_mwh)) + 1e-3, true)
