-- A validation's largest warning, besides its verdict, where it is over a limit. One that the forecast lacked comes first.
select territory, code, subject, message
from ranked_findings as own
where
    flow = 'validation' and severity = 'warning' and code not in ('over_threshold', 'inputs_stale')
    and (territory = 'all' or territory in (select territory from validation_status where over_threshold))
order by
    exists (
        from findings as earlier
        where
            earlier.flow = 'forecast' and earlier.code = own.code and earlier.message = own.message
            and earlier.territory is not distinct from own.territory and earlier.evidence is not distinct from own.evidence
    ),
    place
limit 1
