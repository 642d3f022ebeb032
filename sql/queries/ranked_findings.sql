-- One row per finding, with its `place` in the order of what could move the forecast most.
with last_year as (
    select territory, customer_class, sum(sales_mwh order by month) as class_mwh
    from retail_sales
    join territories using (territory, scenario)
    where scenario = 'base' and not is_forecast and month > last_actual_month - interval 12 month
    group by territory, customer_class
),

classes as (
    select
        territory, customer_class,
        100 * class_mwh / nullif(sum(class_mwh) over (partition by territory), 0) as share_pct
    from last_year
),

-- Each territory files its own forecast, so a large one counts for more, but not in proportion: twice at 16 times.
weights as (
    select territory, pow(abs(sum(class_mwh)) / nullif(max(abs(sum(class_mwh))) over (), 0), 0.25) as weight
    from last_year
    group by territory
),

numbered as (select *, row_number() over () as position from findings),

shares as (
    select position, round(arg_max(share_pct, length(customer_class)), 1) as class_share_pct
    from numbered
    join classes using (territory)
    where severity = 'warning' and size_pct is null and (
        subject = customer_class
        or starts_with(subject, customer_class || '.')
        or starts_with(subject, customer_class || ' / ')
    )
    group by position
),

-- With no size of its own, a warning is taken to put a tenth of its class in doubt; a hundredth, if about customers.
weighed as (
    select
        numbered.*, class_share_pct, coalesce(weight, 1) as weight,
        coalesce(size_pct, class_share_pct / case when ends_with(subject, '.customers') then 100 else 10 end) as doubt_pct
    from numbered
    left join shares using (position)
    left join weights using (territory)
)

select
    territory, scenario, flow, severity, code, subject, message, evidence, size_pct, class_share_pct,
    row_number() over (
        order by
            severity <> 'warning',
            code <> 'forecast_breaks_from_history',
            case when doubt_pct >= 1 then 0 when doubt_pct is null then 1 else 2 end,
            round(doubt_pct * weight, 6) desc,
            position
    ) as place
from weighed
