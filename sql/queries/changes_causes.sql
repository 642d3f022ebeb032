-- The change in retail sales from `old_*` to `new_*`, by cause. It follows changes_links.sql.

-- One row per territory and whole year whose peak (actual, or 1-in-2) differs.
create temp table peak_years as
with peaks as (
    select 'old' as side, territory, year, is_forecast, peak_mw, peak_month, weather_case from old_annual_peak
    union all
    select 'new', territory, year, is_forecast, peak_mw, peak_month, weather_case from new_annual_peak
),

highest as (
    select side, territory, year, is_forecast, peak_mw, make_date(year, peak_month, 1) as month
    from peaks
    where weather_case = if(is_forecast, '1-in-2', 'actual')
    qualify row_number() over (partition by side, territory, year order by peak_mw desc, is_forecast) = 1
),

whole as (
    select territory, year(month) as year
    from months
    where year(month) in (select year from highest)
    group by territory, year(month)
    having bit_count(bit_or(1 << month(month)) filter (was_forecast is not null)) = 12
        and bit_count(bit_or(1 << month(month)) filter (is_forecast is not null)) = 12
)

select
    territory, year, old.peak_mw as old_peak_mw, new.peak_mw as new_peak_mw, new.peak_mw - old.peak_mw as change_mw,
    old.month as old_month, new.month as new_month, old.is_forecast as was_forecast, new.is_forecast
from (from highest where side = 'old') as old
join (from highest where side = 'new') as new using (territory, year)
semi join whole using (territory, year)
where abs(new.peak_mw - old.peak_mw) > 1e-9 * abs(old.peak_mw);

-- One row per side, month, class and layer, with the queue's layers shared among their projects by expected load.
create temp view layers as
with whole as (
    select -1 as side, territory, month, customer_class, layer, kind, energy_mwh, peak_only_mw from old_load_modifiers
    union all
    select 1, territory, month, customer_class, layer, kind, energy_mwh, peak_only_mw from new_load_modifiers
),

projects as (
    select -1 as side, * from old_large_load_projects
    union all
    select 1, * from new_large_load_projects
),

expected as (
    select
        whole.side, whole.territory, month, whole.customer_class, layer, project, flexible_share,
        added_mw * probability * load_factor * least((datediff('month', expected_start, month) + 1) / ramp_months, 1) as mean_mw
    from whole
    join projects
        on whole.side = projects.side and whole.territory = projects.territory and whole.customer_class = projects.customer_class
        and layer = if(service = 'bundled', kind, kind || '_' || service)
    where kind = 'large_loads' and expected_start <= month and added_mw * probability * load_factor > 0
)

select
    side, territory, month, customer_class, layer, 'project: ' || project as detail, peak_only_mw,
    energy_mwh * coalesce(mean_mw / sum(mean_mw) over (partition by side, territory, month, customer_class, layer), 1) as energy_mwh,
    mean_mw * (1 - flexible_share) as firm_mw
from whole
left join expected using (side, territory, month, customer_class, layer);

-- One row per territory, year, class, cause and detail. The rows of a class and year add up to its whole change.
create temp table causes as
with by_equations as (
    select
        territory, customer_class, detail,
        (first_month + to_months(unnest(range(len(sales_mwh)))::integer))::date as month,
        unnest(sales_mwh) as sales_mwh, unnest(customers) as customers
    from steps
),

-- Where the equations were not run: what their slopes would have made of the new weather and billing days.
by_slopes as (
    select
        old.territory, old.customer_class, if(old.variable = 'billing_days', 'billing days', 'weather') as detail, old.month,
        sum(
            (if(link.variable is null, new.assumed_value, greatest(intercept + slope * new.assumed_value, 0)) - old.assumed_value)
            * old.coefficient * if(old.form = 'log', sales.regression_mwh, sales.customers)
        ) as sales_mwh,
        0 as customers
    from (from old_weather_response semi join (from moved anti join steps using (territory)) using (territory)) as old
    join new_weather_response as new using (territory, customer_class, region, month, variable, lag_months)
    join old_regional_sales as sales using (territory, customer_class, region, month)
    left join weather_links as link
        on link.territory = old.territory and link.customer_class = old.customer_class and link.region = old.region
        and link.variable = old.variable and month_of_year = (month(old.month) - old.lag_months % 12 + 11) % 12 + 1
    where new.assumed_value != old.assumed_value and (link.variable is null or slope is not null)
    group by all
),

explained as (from by_equations union all by name from by_slopes),

-- Each step is taken out of the whole change, so what no step explains stays, without a detail.
of_equations as (
    select territory, month, customer_class, null as detail, regression_change_mwh as sales_mwh, customers_change * old_use_mwh as customers_mwh
    from forecast_months
    union all
    select
        territory, month, customer_class, unnest([detail, null]), unnest([sales_mwh, -sales_mwh]),
        unnest([customers, -customers]) * old_use_mwh
    from explained
    join forecast_months using (territory, month, customer_class)
),

by_month as (
    select
        territory, month, customer_class,
        case
            when was_forecast is null then 'months added'
            when is_forecast is null then 'months removed'
            when was_forecast then 'actuals replaced the forecast'
            when is_forecast then 'forecast replaced actuals'
            else 'history restated'
        end as cause,
        null as detail, change_mwh
    from months
    where not is_forecast_in_both and change_mwh != 0
    union all
    select
        territory, month, customer_class,
        unnest(['customers', if(detail in ('weather', 'billing days'), 'weather and billing days', 'use per customer')]),
        detail, unnest([coalesce(customers_mwh, 0), sales_mwh - coalesce(customers_mwh, 0)])
    from of_equations
    where sales_mwh != 0 or customers_mwh != 0
    union all
    select territory, month, customer_class, 'modifier: ' || layer, detail, side * energy_mwh
    from layers
    semi join (from months where is_forecast_in_both) using (territory, month, customer_class)
)

select
    by_month.territory, year(month) as year, customer_class, cause, detail, sum(change_mwh) as change_mwh,
    sum(change_mwh * ((month = old_month)::integer + (month = new_month)::integer) / 2) as peak_month_mwh
from by_month
left join peak_years on peak_years.territory = by_month.territory and peak_years.year = year(month)
group by by_month.territory, year(month), customer_class, cause, detail;

with old_years as (
    select territory, year(month) as year, customer_class, sum(old_mwh) as old_mwh
    from months
    group by territory, year(month), customer_class
)

select
    territory, getvariable('scenario') as scenario, year, customer_class, cause, detail, change_mwh,
    100 * change_mwh / nullif(old_mwh, 0) as change_pct
from causes
left join old_years using (territory, year, customer_class)
where abs(change_mwh) > 1e-9 * abs(coalesce(old_mwh, 0)) + 1e-6
order by territory, year, customer_class, cause, detail
