-- One row per territory and scenario: whether the forecast goes on from history, for all of `class_continuity` together.
create table forecast_continuity (
    territory varchar,
    scenario varchar,
    months integer,         -- Months of the year that are compared [count]
    forecast_mwh double,    -- The equations' forecast of those months [MWh]
    last_year_mwh double,   -- The same months of the last twelve [MWh]
    last_three_mwh double,  -- The same months at the level of the last three [MWh]
    break_pct double,       -- The forecast over the last twelve months, less one [%]
    verdict varchar,        -- `continues`; `breaks` by over 10%; or `absurd`: over twice, or under half, of both
    leading_class varchar   -- The class that makes the most of a break; null where there is none
);

insert into forecast_continuity by name
with totals as (
    select
        territory, scenario, max(months) as months,
        sum(forecast_mwh order by customer_class) as forecast_mwh,
        sum(last_year_mwh order by customer_class) as last_year_mwh,
        sum(last_three_mwh order by customer_class) as last_three_mwh
    from class_continuity
    group by territory, scenario
    having sum(last_year_mwh) > 0
),

judged as (
    select
        *, 100 * (forecast_mwh / last_year_mwh - 1) as break_pct,
        case
            when forecast_mwh > 2 * greatest(last_year_mwh, last_three_mwh) then 'absurd'
            when forecast_mwh < least(last_year_mwh, last_three_mwh) / 2 then 'absurd'
            when abs(break_pct) > 10 then 'breaks'
            else 'continues'
        end as verdict,
        sign(break_pct) * (forecast_mwh - last_three_mwh) > 0.1 * last_three_mwh as breaks_from_both
    from totals
),

-- Customers moved between classes show against the last twelve months, and not against the last three.
leaders as (
    select
        territory, scenario,
        first(
            customer_class
            order by
                sign(break_pct) * (if(breaks_from_both, own.last_three_mwh, own.last_year_mwh) - own.forecast_mwh),
                customer_class
        ) as leading_class
    from judged
    join class_continuity as own using (territory, scenario)
    where verdict <> 'continues'
    group by territory, scenario
)

select territory, scenario, months, forecast_mwh, last_year_mwh, last_three_mwh, break_pct, verdict, leading_class
from judged
left join leaders using (territory, scenario)
order by territory, scenario;

-- A scenario has a warning of its own only where it says more than the base's.
insert into findings by name
with classes as (
    select
        territory, scenario,
        array_to_string(
            list(
                format('{}: {:,.0f} MWh after {:,.0f}', customer_class, forecast_mwh, last_year_mwh)
                order by abs(forecast_mwh - last_year_mwh) desc, customer_class
            )[:6],
            '; '
        ) as evidence
    from class_continuity
    group by territory, scenario
),

breaks as (
    select
        own.*, own.forecast_mwh / own.last_year_mwh as times
    from forecast_continuity as own
    left join forecast_continuity as base on base.territory = own.territory and base.scenario = 'base'
    where own.verdict <> 'continues'
        and (own.scenario = 'base' or own.verdict is distinct from base.verdict or abs(own.break_pct - base.break_pct) > 10)
)

select
    territory, scenario, 'forecast' as flow, 'compare the forecast with history' as step, 'warning' as severity,
    'forecast_breaks_from_history' as code, leading_class as subject, evidence, round(abs(break_pct), 3) as size_pct,
    format(
        'In normal weather and before modifiers, the forecast of {} is {} {}: {:,.0f} MWh after {:,.0f}. The class that moves most is {}. {}',
        case months when 12 then 'the first year' when 1 then 'one month' else months || ' months' end,
        if(times > 2, format('{:,.1f} times', times), format('{:.0f}% {}', abs(break_pct), if(times > 1, 'above', 'below'))),
        if(months = 12, 'the last twelve months', 'a year before'),
        forecast_mwh, last_year_mwh, leading_class,
        case
            when abs(forecast_mwh - last_three_mwh) <= 0.1 * last_three_mwh
                then 'The last three months of bills are near the new level already: check that their change is real.'
            when sign(break_pct) * (last_three_mwh - last_year_mwh) > 0.1 * last_year_mwh
                then format(
                    'The last three months of bills have moved that way too, on average to a rate of {:,.0f} MWh: check that their change is real.',
                    last_three_mwh
                )
            else format(
                'The last three months of bills average a rate of {:,.0f} MWh: check the class''s equation, drivers and newest sales.',
                last_three_mwh
            )
        end
    ) as message
from breaks
join classes using (territory, scenario)
order by territory, scenario <> 'base', scenario;
