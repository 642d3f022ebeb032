-- One row per forecast that the last gate stops, with the largest of its other warnings, which may hold the cause.
select
    territory, scenario, own.message, own.evidence,
    array(
        select concat_ws(': ', 'Warning ' || other.code, nullif(other.subject, ''), other.message)
        from findings as other
        where other.territory in (own.territory, 'all') and other.scenario in (own.scenario, 'base')
            and other.severity = 'warning' and other.code <> own.code
        order by other.size_pct desc nulls last, other.code, other.subject
        limit 3
    ) as warnings
from forecast_continuity
join findings as own using (territory, scenario)
where verdict = 'absurd' and own.code = 'forecast_breaks_from_history'
order by scenario <> 'base', abs(break_pct) desc, territory, scenario
