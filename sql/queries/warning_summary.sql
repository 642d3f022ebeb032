-- One row per kind of warning in a flow, with its count and its first case.
select code, count(*) as count, first(subject order by position) as subject, first(message order by position) as message
from (select *, row_number() over () as position from findings)
where severity = 'warning' and flow = ?
group by code
order by min(position)
