-- Fails for each fitted month of an equation whose contributions do not add up to its fitted value.
with summed as (
    select territory, scenario, equation, month, sum(contribution) as total, sum(abs(contribution)) as size
    from contributions
    where not is_forecast
    group by territory, scenario, equation, month
)

select territory, scenario, equation, month, fitted, total
from residuals
left join summed using (territory, scenario, equation, month)
where coalesce(abs(total - fitted) > 1e-6 * size, true)
