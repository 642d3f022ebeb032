-- Fails for each year whose projects' counted energy is not that of the queue's layers in retail sales.
with projects as (
    select territory, scenario, year, sum(energy_mwh) as projects_mwh
    from large_load_forecast
    group by territory, scenario, year
),

layers as (
    select territory, scenario, year(month) as year, sum(energy_mwh) as layers_mwh
    from load_modifiers
    where kind = 'large_loads'
    group by territory, scenario, year(month)
)

select territory, scenario, year, projects_mwh, layers_mwh
from projects
full join layers using (territory, scenario, year)
where coalesce(abs(projects_mwh - coalesce(layers_mwh, 0)) > 1e-6 * projects_mwh + 1e-3, true)
