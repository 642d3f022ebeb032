-- What `old_*` and `new_*` measure differently, as their common history shows. A value in another measure means
-- nothing to the old equations, and would give large causes that cancel.

-- One row per class, region, variable and month of the year, where the variable has been redefined: by other bases,
-- stations, weights, units or read dates. A few corrected months are no redefinition.
create temp table weather_links as
with revised as (
    select distinct territory, customer_class, region
    from old_monthly_weather as old
    join new_monthly_weather as new using (territory, customer_class, region, month)
    where not old.is_forecast and not new.is_forecast
        and (old.hdd != new.hdd or old.cdd != new.cdd or old.precip_in != new.precip_in or old.billing_days != new.billing_days)
),

pairs as (
    select
        territory, customer_class, region, month,
        unnest(['hdd', 'cdd', 'precip_in', 'billing_days']) as variable,
        unnest([old.hdd, old.cdd, old.precip_in, old.billing_days]) as old_value,
        unnest([new.hdd, new.cdd, new.precip_in, new.billing_days]) as new_value
    from revised
    join old_monthly_weather as old using (territory, customer_class, region)
    join new_monthly_weather as new using (territory, customer_class, region, month)
    where not old.is_forecast and not new.is_forecast and coalesce(least(old.recorded_share, new.recorded_share), 1) > 0.999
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

-- One row per month and class that either side has.
create temp table months as
select
    territory, month, customer_class, old.is_forecast as was_forecast, new.is_forecast,
    coalesce(old.is_forecast and new.is_forecast, false) as is_forecast_in_both,
    old.sales_mwh as old_mwh, old.regression_mwh as old_regression_mwh,
    coalesce(new.sales_mwh, 0) - coalesce(old.sales_mwh, 0) as change_mwh,
    new.regression_mwh - old.regression_mwh as regression_change_mwh,
    old.customers as old_customers, new.customers as new_customers
from old_retail_sales as old
full join new_retail_sales as new using (territory, month, customer_class);

-- One row per class: whether its bills differ, and what takes its new count of customers to the old way of counting.
-- That is the usual ratio, over two years, of counts that were restated while sales were not.
create temp table class_links as
with billed as (
    select
        territory, customer_class,
        bool_or(
            not (coalesce(was_forecast, true) and coalesce(is_forecast, true))
            and (was_forecast is distinct from is_forecast or change_mwh != 0 or old_customers is distinct from new_customers)
        ) as has_new_bills,
        bool_or(not was_forecast and not is_forecast and old_customers != new_customers) as is_recounted
    from months
    group by territory, customer_class
),

recounted as (
    select
        territory, customer_class,
        list_median(max_by(if(abs(change_mwh) <= 0.005 * abs(old_mwh), old_customers / nullif(new_customers, 0), 1), month, 24)) as factor
    from months
    semi join (from billed where is_recounted) using (territory, customer_class)
    where not was_forecast and not is_forecast
    group by territory, customer_class
)

select territory, customer_class, has_new_bills, coalesce(factor, 1) as customers_factor
from billed
left join recounted using (territory, customer_class);

-- One row per month and class that both sides forecast. Customers that are no longer counted have not left.
create temp view forecast_months as
select
    territory, month, customer_class, regression_change_mwh,
    if(new_customers = 0 and old_regression_mwh + regression_change_mwh > 0, 0, new_customers * customers_factor - old_customers) as customers_change,
    old_regression_mwh / nullif(old_customers, 0) as old_use_mwh
from months
join class_links using (territory, customer_class)
where is_forecast_in_both;

-- One row per territory whose equations' forecast moved, and whether both sides keep their equations.
create temp table moved as
select
    territory,
    territory in (select territory from old_equation_variables where variable = 'trend')
    and territory in (select territory from new_equation_variables where variable = 'trend') as has_equations
from (select distinct territory from forecast_months where regression_change_mwh != 0 or customers_change != 0);

-- One row per class and reason, for the territories whose old equations were run on the new assumptions.
create temp table steps (
    territory varchar,
    customer_class varchar,
    detail varchar,
    first_month date,
    sales_mwh double[],  -- The change by month, from `first_month`
    customers double[]
);
