-- One row per kind of warning in a flow, the largest first: its count, its largest case, and the next three.
select
    code,
    count(*) as count,
    first(subject order by place) as subject,
    first(message order by place) as message,
    first(territory order by place) as territory,
    first(size_pct order by place) as size_pct,
    first(class_share_pct order by place) as class_share_pct,
    list({'territory': territory, 'subject': subject, 'size_pct': size_pct, 'scenario': scenario} order by place)[2:4] as next_largest,
    first(scenario order by place) as scenario,
    first(evidence order by place) as evidence
from ranked_findings
where severity = 'warning' and flow = ?
group by code
order by min(place)
