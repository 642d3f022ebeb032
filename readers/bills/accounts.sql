-- From `bills`, which has every bill of some accounts: what was booked, and who was in service when.
-- Days and months are counted from 1970. `cancels_reverse` is true where a cancel with positive energy is a row of its
-- own that takes back a bill, and false where the mark is put on the bill itself.

-- Bills that share their account, meter and dates, and those marked as cancelled. Each gets a `fate`.
create or replace temp table contested as
with marked as (
    select
        * exclude (cancelled),
        cancelled or (may_be_cancelled and count(*) over (partition by service_period) > 1) as cancelled
    from bills
    where cancelled or service_period in (select service_period from bills group by service_period having count(*) > 1)
),
signed as (
    select
        * exclude (energy, cents),
        case when cancelled and getvariable('cancels_reverse') then -abs(energy) else energy end as energy,
        case when cancelled and getvariable('cancels_reverse') then -abs(cents) else cents end as cents,
        cancelled and not getvariable('cancels_reverse')
            and bool_or(cancelled and energy > 0) over (partition by service_period, abs(energy)) as is_void
    from marked
),
sided as (
    select *, energy < 0 or (energy = 0 and cancelled) as takes_back from signed
),
paired as (
    select
        *,
        not is_void and row_number() over (partition by service_period, abs(energy), is_void, takes_back order by month, place)
            <= least(count(*) filter (takes_back) over equals, count(*) filter (not takes_back) over equals) as is_paired,
        bool_or(takes_back or is_void) over (partition by service_period) as has_cancel,
        max(case when rebilled then [month, place] end) over (partition by service_period) as last_rebill,
        min(month) over (partition by service_period) as first_month
    from sided
    window equals as (partition by service_period, abs(energy), is_void)
)
select
    * exclude (is_void, takes_back, is_paired, has_cancel, last_rebill),
    case
        when is_void then 'void'
        when is_paired then case when takes_back then 'cancel' else 'cancelled' end
        when row_number() over (partition by whole_row, is_paired order by place) > 1 then 'copy'
        when cancelled and takes_back then 'cancel'
        when not has_cancel and last_rebill != [month, place] then 'replaced'
        else 'stands'
    end as fate
from paired;

create or replace temp view judged as
select place, account, meter, series, class, cycle, month, month as first_month, start_day, end_day, energy, cents, 'stands' as fate
from bills anti join contested using (place)
union all
select place, account, meter, series, class, cycle, month, first_month, start_day, end_day, energy, cents, fate
from contested;

-- Energy and money stay in the month in which they were booked.
insert into booked
select series, cycle, month, count(*), sum(energy), sum(cents), min(place)
from judged
where fate not in ('void', 'copy', 'replaced')
group by series, cycle, month;

insert into remarks
select fate, count(*), sum(abs(energy)), min(place, 5) from contested where fate != 'stands' group by fate;

-- How each bill's start follows the latest end before it: on that day, on the next, or too early.
insert into remarks
with ordered as (
    select
        place,
        energy,
        start_day - max(end_day) over earlier as gap_days,
        lag(place) over (partition by account, class, meter order by start_day, end_day, place) as place_before
    from judged
    where fate = 'stands' and start_day is not null and energy > 0
    window earlier as (
        partition by account, class, meter order by start_day, end_day, place
        rows between unbounded preceding and 1 preceding
    )
)
select
    case when gap_days < 0 then 'overlap' when gap_days = 0 then 'starts on the read' else 'starts after the read' end as kind,
    count(*),
    sum(energy),
    list_concat(min(place, 2), arg_min(place_before, place, 2))
from ordered
where gap_days <= 1
group by kind;

-- A row for each account and month with a bill, the months that the bill covers, and the account's habits.
create or replace temp table served as
with by_month as (
    select
        account,
        class,
        -- A late rebill is for the month of the bill that it replaces.
        coalesce(least(first_month, date_diff('month', date '1970-01-01', date '1970-01-01' + end_day + 35)), first_month)
            as served_month,
        arg_max(series, coalesce(end_day, 0)::hugeint * 2e18::hugeint + place) as series,
        arg_max(cycle, coalesce(end_day, 0)::hugeint * 2e18::hugeint + place) as cycle,
        min(start_day) as start_day,
        max(end_day) as end_day
    from judged
    where fate = 'stands'
    group by account, class, served_month
),
neighbours as (
    select
        * rename (served_month as month),
        served_month - lag(served_month) over in_turn as since,
        lead(served_month) over in_turn - served_month as until,
        start_day - lag(end_day) over in_turn as gap_days
    from by_month
    window in_turn as (partition by account, class order by served_month)
),
spans as (
    select
        *,
        case
            when coalesce(gap_days <= 5, since <= 3) then since
            when end_day - start_day is not null then least(greatest(round((end_day - start_day) / 30.44), 1), since)
            when until <= 3 and since is null then until
            else 1
        end::integer as span
    from neighbours
),
habits as (
    select
        account,
        class,
        quantile_disc(span, 0.5) as step,
        quantile_disc(month % 2, 0.5) as of_two,
        quantile_disc(month % 3, 0.5) as of_three,
        quantile_disc(end_day - (make_date(1970 + month // 12, month % 12 + 1, 1) - date '1970-01-01'), 0.5) as usual_day
    from spans
    group by account, class
)
select
    spans.*,
    step,
    case step when 2 then of_two when 3 then of_three else 0 end as phase,
    case when cycle in (select cycle from no_cycle) then coalesce(usual_day, 0) else 0 end as usual_day
from spans join habits using (account, class);

-- An account is in service in the months that its bills cover. One whose next bill is not yet due is `awaited`.
insert into in_service
with counted as (
    select series, cycle, step, phase, usual_day, month, span, until is null and span = step as is_last, count(*) as accounts
    from served
    group by all
)
select series, cycle, step, phase, usual_day, month + ahead, case when ahead > 0 then month + step end, sum(accounts)
from (select *, unnest(range(1 - span, case when is_last then step else 1 end)) as ahead from counted)
group by all;

insert into reads
select series, cycle, step, phase, usual_day, month, end_day, false, count(*) from served where end_day is not null group by all
union all
select series, cycle, step, phase, usual_day, month - step, start_day, true, count(*)
from served
where (since is null or since > span) and start_day is not null
group by all;
