-- What `old_*` and `new_*` measure differently, as their common history shows. A value in another measure means
-- nothing to the old equations, and would give large causes that cancel.

-- One row per class, region, variable and month of the year, where the variable has been redefined: by other bases,
-- stations, weights, units or read dates. A few corrected months are no redefinition.
create temp table weather_links as
with revised as (
    select old, new, territory, customer_class, region, month
    from old_monthly_weather as old
    join new_monthly_weather as new using (territory, customer_class, region, month)
    where not old.is_forecast and not new.is_forecast
),

pairs as (
    select
        territory, customer_class, region, month,
        unnest(['hdd', 'cdd', 'precip_in', 'billing_days']) as variable,
        unnest([old.hdd, old.cdd, old.precip_in, old.billing_days]) as old_value,
        unnest([new.hdd, new.cdd, new.precip_in, new.billing_days]) as new_value
    from revised
    semi join (
        from revised
        where (old.hdd, old.cdd, old.precip_in, old.billing_days) is distinct from (new.hdd, new.cdd, new.precip_in, new.billing_days)
    ) using (territory, customer_class, region)
    where coalesce(least(old.recorded_share, new.recorded_share), 1) > 0.999
),

seasons as (
    select
        territory, customer_class, region, variable, month(month) as month_of_year,
        count(*) filter (differs) > greatest(count(*) / 2, 1)
        or (count(*) > 1 and list_bool_and(max_by(differs, month, 2))) as is_redefined,
        coalesce(if(var_pop(new_value) > 0, regr_slope(old_value, new_value), 0), 0) as slope,
        avg(old_value) as old_mean, avg(new_value) as new_mean
    from (select *, abs(new_value - old_value) > 1e-6 as differs from pairs where old_value + new_value is not null)
    group by territory, customer_class, region, variable, month(month)
)

-- The line takes a new value to the old measure. It is an estimate, so without a new normal the old value is kept.
select
    territory, customer_class, region, variable, month_of_year,
    if(getvariable('has_new_normal') and variable != 'billing_days' and slope > 0, slope, null) as slope,
    old_mean - seasons.slope * new_mean as intercept
from seasons
qualify bool_or(is_redefined) over (partition by territory, customer_class, region, variable);

-- One row per class with a common history: whether its bills differ, and what takes its new count of customers to
-- the old way of counting. That is the usual ratio, over two years, of counts restated while sales were not.
create temp table class_links as
select
    territory, customer_class,
    bool_or(
        old.is_forecast is distinct from new.is_forecast and false in (old.is_forecast, new.is_forecast)
        or is_history and (old.sales_mwh, old.customers) is distinct from (new.sales_mwh, new.customers)
    ) as has_new_bills,
    coalesce(list_median(max_by(
        if(abs(new.sales_mwh - old.sales_mwh) <= 0.005 * abs(old.sales_mwh), old.customers / nullif(new.customers, 0), 1),
        month, 24
    ) filter (is_history)), 1) as customers_factor
from old_retail_sales as old
full join new_retail_sales as new using (territory, customer_class, month),
lateral (select not old.is_forecast and not new.is_forecast as is_history)
group by territory, customer_class;

-- One row per month and class that either side has.
create temp view months as
select
    territory, month, customer_class, old.is_forecast as was_forecast, new.is_forecast,
    coalesce(old.is_forecast and new.is_forecast, false) as is_forecast_in_both,
    old.sales_mwh as old_mwh, old.regression_mwh as old_regression_mwh,
    coalesce(new.sales_mwh, 0) - coalesce(old.sales_mwh, 0) as change_mwh,
    new.regression_mwh - old.regression_mwh as regression_change_mwh,
    if(new.customers = 0 and new.regression_mwh > 0, 0, new.customers * customers_factor - old.customers) as customers_change,
    old.regression_mwh / nullif(old.customers, 0) as old_use_mwh
from old_retail_sales as old
full join new_retail_sales as new using (territory, month, customer_class)
join class_links using (territory, customer_class);

-- One row per territory whose equations' forecast moved, and whether both sides keep their equations.
create temp table moved as
select
    territory,
    territory in (select territory from old_equation_variables where variable = 'trend')
    and territory in (select territory from new_equation_variables where variable = 'trend') as has_equations
from (select distinct territory from months where regression_change_mwh != 0 or is_forecast_in_both and customers_change != 0);

-- One row per class and reason, for the territories whose old equations were run on the new assumptions.
create temp table steps (
    territory varchar,
    customer_class varchar,
    detail varchar,
    first_month date,
    sales_mwh double[],  -- The change by month, from `first_month`
    customers double[]
);
