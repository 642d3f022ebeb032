-- The forms, for the territories and scenario in the table `chosen`. A line `-- name:` starts each query.

-- name: setup
-- A fiscal year takes the number of the calendar year in which it ends.
create temp macro filing_year(day) as
    year(day) + (getvariable('first_month') > 1 and month(day) >= getvariable('first_month'))::integer;

create temp macro basis(months, forecast_months) as
    case forecast_months when 0 then 'actual' when months then 'forecast' else 'part actual' end;

create temp table years as
select
    territory, scenario, filing_year(month) as year, basis(count(*), count(*) filter (is_forecast)) as basis,
    count(*) as months, count(*) < 12 as is_partial
from retail_totals
semi join chosen using (territory, scenario)
group by territory, scenario, filing_year(month);

create temp table peak_years as
select
    territory, scenario, filing_year(month) as year,
    basis(count(distinct month), count(distinct month) filter (is_forecast)) as basis,
    count(distinct month) as months, count(distinct month) < 12 as is_partial
from peak_demand
semi join chosen using (territory, scenario)
where peak_mw is not null
group by territory, scenario, filing_year(month);

-- Candidates for each year's peak: a year that is part actual has two.
create temp table peaks as
select territory, scenario, year, weather_case, peak_mw, peak_month, peak_hour, columns('^bundled_')
from annual_peak
where getvariable('first_month') = 1 and (weather_case <> 'normalised' or not is_partial)
union all
select territory, scenario, year, weather_case, peak_mw, peak_month, peak_hour, columns('^bundled_')
from fiscal_year_peak
where getvariable('first_month') > 1;

create temp table expected_peaks as
select * from peak_years
join peaks using (territory, scenario, year)
where weather_case in ('actual', '1-in-2')
qualify row_number() over (partition by territory, year order by peak_mw desc nulls last, peak_month) = 1;

-- Recorded hours are split at their month's bundled share, as the forecast's are.
create temp view hours as
select
    history.territory, history.scenario, hour_start, local_time, false as is_forecast, flag, load_mw, wholesale_mw,
    load_mw * (bundled_peak_mw / nullif(peak_mw, 0)) as bundled_mw
from hourly_history as history
semi join chosen using (territory, scenario)
left join (from peak_demand where weather_case = 'actual') using (territory, scenario, month)
union all by name
select
    territory, scenario, hour_start, local_time, true as is_forecast, load_mw, wholesale_mw,
    bundled_load_mw as bundled_mw
from hourly_forecast
semi join chosen using (territory, scenario);

-- name: form_1_1a
select years.*, customer_class, sum(sales_mwh order by month) / 1000 as sales_gwh
from years
join (select *, filing_year(month) as year from retail_sales) using (territory, scenario, year)
group by all
order by territory, year, customer_class;

-- name: form_1_1b
select years.*, customer_class, sum(bundled_mwh order by month) / 1000 as bundled_gwh
from years
join (select *, filing_year(month) as year from bundled_sales) using (territory, scenario, year)
group by all
order by territory, year, customer_class;

-- name: form_1_2
with services as (
    select
        territory, scenario, filing_year(month) as year,
        sum(bundled_mwh) / 1000 as bundled_gwh, sum(direct_access_mwh) / 1000 as direct_access_gwh,
        sum(cca_mwh) / 1000 as cca_gwh, sum(other_departed_mwh) / 1000 as other_departed_gwh
    from bundled_sales
    group by all
),

walk as (
    select
        territory, scenario, filing_year(month) as year,
        sum(retail_mwh) / 1000 as retail_gwh, sum(unbilled_change_mwh) / 1000 as unbilled_change_gwh,
        sum(distribution_loss_mwh) / 1000 as distribution_loss_gwh,
        sum(transmission_loss_mwh) / 1000 as transmission_loss_gwh, sum(unaccounted_mwh) / 1000 as unaccounted_gwh,
        sum(net_energy_for_load_mwh) / 1000 as net_energy_for_load_gwh
    from losses
    group by all
)

select *
from years
join services using (territory, scenario, year)
join walk using (territory, scenario, year)
order by territory, year;

-- name: form_1_3
-- Bundled load's own peak is left blank in a year that is part actual, since only its forecast months have one.
select
    territory, scenario, year, basis, months, is_partial, bundled_peak_mw, peak_month, peak_hour,
    if(basis = 'part actual', null, columns('^bundled_own_peak_.*')) as "\0"
from expected_peaks
order by territory, year;

-- name: form_1_4
select
    territory, scenario, year, basis, months, is_partial,
    bundled_peak_mw, peak_mw - bundled_peak_mw as unbundled_peak_mw, peak_mw, peak_month, peak_hour
from expected_peaks
order by territory, year;

-- name: form_1_5
-- In the year in which history ends, each case is the higher of its own peak and the recorded one.
select
    peak_years.*,
    max(peak_mw) filter (weather_case = 'actual' and basis = 'actual') as actual_mw,
    max(peak_mw) filter (weather_case = 'normalised') as normalised_mw,
    max(peak_mw) filter (weather_case in ('actual', '1-in-2') and basis <> 'actual') as peak_1_in_2_mw,
    max(peak_mw) filter (weather_case in ('actual', '1-in-5') and basis <> 'actual') as peak_1_in_5_mw,
    max(peak_mw) filter (weather_case in ('actual', '1-in-10') and basis <> 'actual') as peak_1_in_10_mw,
    max(peak_mw) filter (weather_case in ('actual', '1-in-20') and basis <> 'actual') as peak_1_in_20_mw
from peak_years
join peaks using (territory, scenario, year)
group by all
order by territory, year;

-- name: form_1_6a
-- The territories that have hours, together, in the hours that all of them have.
with summed as (
    select
        scenario, hour_start, min(local_time) as local_time, min(flag) as flag,
        basis(count(*), count(*) filter (is_forecast)) as basis,
        if(count(bundled_mw) = count(*), sum(bundled_mw), null) as bundled_mw,
        if(count(load_mw) = count(*), sum(load_mw), null) as load_mw,
        sum(wholesale_mw) as wholesale_mw
    from hours
    group by scenario, hour_start
    having count(*) = (select count(distinct territory) from hours)
)

select
    scenario, hour_start, local_time, (epoch(local_time) - epoch(hour_start)) / 3600 as utc_offset_hours,
    filing_year(local_time) as year, basis, flag, bundled_mw, load_mw - bundled_mw as unbundled_mw, wholesale_mw,
    load_mw + coalesce(wholesale_mw, 0) as total_mw
from summed
order by hour_start;

-- name: form_1_6b
select
    scenario, hour_start, local_time, (epoch(local_time) - epoch(hour_start)) / 3600 as utc_offset_hours,
    filing_year(local_time) as year, territory, is_forecast, flag, bundled_mw, load_mw - bundled_mw as unbundled_mw,
    wholesale_mw, load_mw + coalesce(wholesale_mw, 0) as total_mw
from hours
where (select count(*) from chosen) > 1
order by hour_start, territory;

-- name: form_2_1
select years.*, series, avg(value order by month) as value, bool_or(is_extended) as is_extended
from years
join (
    select *, filing_year(month) as year from monthly_drivers semi join retail_totals using (territory, scenario, month)
) using (territory, scenario, year)
group by all
having count(value) = months
order by territory, year, series;

-- name: form_2_2
-- Departed customers pay for delivery alone, so their revenue would understate the price.
with priced as (
    select territory, filing_year(month) as year, month, customer_class, revenue_usd, sales_mwh
    from input_sales
    where revenue_usd is not null and sales_mwh is not null and coalesce(service, 'bundled') = 'bundled'
)

select
    territory, scenario, year, 'actual' as basis,
    min(count(distinct month)) over (partition by territory, year) as months, months < 12 as is_partial,
    customer_class, sum(revenue_usd) / nullif(sum(sales_mwh), 0) / 10 as price_cents_per_kwh
from priced
join chosen using (territory)
group by territory, scenario, year, customer_class
order by territory, year, customer_class;

-- name: form_2_3
select years.*, customer_class, avg(customers) as customers
from years
join (select *, filing_year(month) as year from retail_sales) using (territory, scenario, year)
group by all
order by territory, year, customer_class;

-- name: form_4_equations
select * from equations semi join chosen using (territory, scenario) order by territory, equation;

-- name: form_4_terms
select
    territory, scenario, equation, term, coefficient, standard_error, t_statistic, p_value, term_mean, elasticity
from (
    select *, 1 as part from coefficients
    union all by name
    select * replace ('peak: ' || equation as equation), 2 as part from peak_coefficients
)
semi join chosen using (territory, scenario)
order by territory, part, equation, position;

-- name: modifiers
select
    territory, scenario, filing_year(month) as year, 'forecast' as basis, count(distinct month) as months,
    months < 12 as is_partial, layer, sum(coalesce(energy_mwh, 0)) / 1000 as energy_gwh
from (
    select territory, scenario, month, layer
    from retail_totals
    join modifier_layers using (territory, scenario)
    semi join chosen using (territory, scenario)
    where is_forecast
)
left join load_modifiers using (territory, scenario, month, layer)
group by territory, scenario, filing_year(month), layer
order by territory, year, layer;

-- name: normalisation
select
    territory, scenario, customer_class, region, month, hdd, normal_hdd, cdd, normal_cdd, billing_days,
    normal_billing_days, sales_mwh, 0 - weather_mwh as weather_adjustment_mwh,
    0 - billing_days_mwh as billing_days_adjustment_mwh, normalised_mwh
from normalised_regional_sales
semi join chosen using (territory, scenario)
order by territory, customer_class, region, month;

-- name: normalised_sales
select years.*, customer_class, sum(normalised_mwh order by month) / 1000 as normalised_gwh
from years
semi join normalised_sales using (territory, scenario)
join (
    select territory, scenario, filing_year(month) as year, month, customer_class, normalised_mwh from normalised_sales
    union all
    select territory, scenario, filing_year(month), month, customer_class, sales_mwh from retail_sales where is_forecast
) using (territory, scenario, year)
group by all
order by territory, year, customer_class;

-- name: revenue
-- A year in which any class with a price lacks a month's revenue is left out, so that no total is short.
with classes as (
    select
        territory, scenario, filing_year(month) as year, customer_class,
        sum(revenue_usd order by month) / 1000 as revenue_thousand_usd,
        bool_and(revenue_usd is not null or sales_mwh = 0) as is_whole
    from revenue
    group by territory, scenario, filing_year(month), customer_class
    qualify bool_or(revenue_thousand_usd is not null) over (partition by territory, scenario, customer_class)
)

select years.*, customer_class, revenue_thousand_usd
from years
join classes using (territory, scenario, year)
qualify bool_and(is_whole) over (partition by territory, year)
order by territory, year, customer_class;

-- name: allocators
from class_allocators semi join chosen using (territory, scenario) order by territory, year, customer_class;

-- name: peak_day_classes
select territory, scenario, year, season, hour_start, local_time, customer_class, sum(load_mw order by part) as load_mw
from peak_days
semi join chosen using (territory, scenario)
group by all
order by territory, year, season, hour_start, customer_class;

-- name: peak_day_uses
select territory, scenario, year, season, hour_start, local_time, part, sum(load_mw order by customer_class) as load_mw
from peak_days
semi join chosen using (territory, scenario)
group by all
order by territory, year, season, hour_start, part;

-- name: ranges
pivot (
    select
        territory, scenario, replace(measure, '_mwh', '_gwh') as measure, year, 'percentile_' || percentile as level,
        value / if(annual_ranges.measure like '%_mwh', 1000, 1) as value
    from annual_ranges
    semi join chosen using (territory, scenario)
    semi join (from annual_totals where not is_partial) using (territory, scenario, year)
)
on level in ('percentile_5', 'percentile_10', 'percentile_25', 'percentile_50', 'percentile_75', 'percentile_90', 'percentile_95')
using first(value)
order by territory, measure desc, year;

-- name: large_loads
from large_load_stages semi join chosen using (territory, scenario) order by territory, year, stage;
