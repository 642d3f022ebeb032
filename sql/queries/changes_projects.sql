-- One row per large-load request that differs from `old_*` to `new_*`, with each side in words.
with described as (
    select
        side, territory, project,
        concat_ws(
            ', ', stage, format('{:g} MW requested', requested_mw),
            if(in_service_mw > 0, format('{:g} MW in service', in_service_mw), null),
            case
                when probability = 0 then 'adds nothing'
                when counted_as != project then 'counted as ' || counted_as
                when added_mw > 0 then format('{:g}% likely to add {:g} MW from {}', 100 * probability, added_mw, strftime(expected_start, '%Y-%m'))
            end
        ) as words
    from (select 'old' as side, * from old_large_load_projects union all select 'new', * from new_large_load_projects)
)

select territory, project, max(words) filter (side = 'old') as old, max(words) filter (side = 'new') as new
from described
group by territory, project
having old is distinct from new
order by territory, project
