-- What the report reads: one query for all territories at once. A line `-- name:` starts each.
-- A series has `territory`, `name`, `step` (a year, or a month counted from year 0) and then numbers.

-- name: release
select '' as territory, name, fiscal_year_start from release;

-- name: territories
select
    territory, 12 * year(last_actual_month) + month(last_actual_month) - 1 as last_actual, horizon_months,
    (select year(min(month)) from retail_totals as own where own.territory = territories.territory) as first_year
from territories
where scenario = 'base'
order by lower(territory), territory;

-- name: totals
select
    territory, scenario as name, 12 * year(month) + month(month) - 1 as step,
    sales_mwh, sales_low_mwh, sales_high_mwh, customers, regression_mwh, normalised_mwh
from retail_totals
left join (
    select territory, scenario, month, sum(normalised_mwh) as normalised_mwh from normalised_sales group by all
) using (territory, scenario, month);

-- name: classes
select
    territory, customer_class as name, 12 * year(month) + month(month) - 1 as step,
    retail_sales.sales_mwh, sales_low_mwh, sales_high_mwh, customers, normalised_mwh
from retail_sales
left join normalised_sales using (territory, scenario, month, customer_class)
where scenario = 'base';

-- name: ranges
pivot (select territory, measure as name, year as step, 'p' || percentile as level, value from annual_ranges where scenario = 'base')
on level in ('p5', 'p10', 'p25', 'p75', 'p90', 'p95') using first(value);

-- name: class_ranges
pivot (
    select territory, customer_class as name, year as step, 'p' || percentile as level, sales_mwh
    from class_ranges
    where scenario = 'base'
)
on level in ('p5', 'p10', 'p25', 'p75', 'p90', 'p95') using first(sales_mwh);

-- name: range_sources
select territory, measure || ' ' || source as name, year as step, share_pct from range_sources where scenario = 'base';

-- name: revenue
select
    territory, customer_class as name, 12 * year(month) + month(month) - 1 as step,
    coalesce(revenue_usd, if(sales_mwh = 0, 0, null)) as revenue_usd
from revenue
where scenario = 'base';

-- name: revenue_bases
select territory, basis, list(distinct customer_class order by customer_class) as classes
from revenue
where scenario = 'base' and is_forecast
group by territory, basis
order by basis desc nulls last;

-- name: large_load_stages
select territory, stage as name, year as step, requested_mw, in_service_mw, counted_mw
from large_load_stages
where scenario = 'base';

-- name: large_load_projects
from large_load_projects where scenario = 'base' order by added_mw * probability desc, project;

-- name: bundled
select
    territory, scenario as name, 12 * year(month) + month(month) - 1 as step, sum(bundled_mwh) as bundled_mwh,
    sum(direct_access_mwh) as direct_access_mwh, sum(cca_mwh) as cca_mwh, sum(other_departed_mwh) as other_departed_mwh
from bundled_sales
group by territory, scenario, month;

-- name: losses
select
    territory, scenario as name, 12 * year(month) + month(month) - 1 as step,
    unbilled_change_mwh, distribution_loss_mwh, transmission_loss_mwh, unaccounted_mwh,
    losses.net_energy_for_load_mwh, normalised_mwh
from losses
left join normalised_net_energy using (territory, scenario, month);

-- name: layers
select territory, layer as name, 12 * year(month) + month(month) - 1 as step, sum(energy_mwh) as energy_mwh
from load_modifiers
where scenario = 'base'
group by territory, layer, month;

-- name: layer_notes
select territory, layer, kind, counting, reason from modifier_layers where scenario = 'base' order by position;

-- name: adoption
select territory, layer as name, 12 * year(month) + month(month) - 1 as step, units, market_units
from adoption_forecast
where scenario = 'base';

-- name: end_uses
select territory, end_use as name, 12 * year(month) + month(month) - 1 as step, sum(sales_mwh) as sales_mwh
from end_use_sales
where scenario = 'base'
group by territory, end_use, month;

-- name: annual_peaks
-- Whole years only. In the year in which history ends, each case is the higher of its own peak and the recorded one.
with whole as (
    select territory, scenario, year(month) as year
    from peak_demand
    where peak_mw is not null
    group by territory, scenario, year(month)
    having count(distinct month) = 12
)

select
    territory, scenario as name, year as step,
    max(peak_mw) filter (weather_case = 'actual' and not is_partial) as actual,
    max(peak_mw) filter (weather_case = 'normalised' and not is_partial) as normalised,
    max(peak_mw) filter (weather_case in ('actual', '1-in-2')) as "1-in-2",
    max(peak_mw) filter (weather_case in ('actual', '1-in-5')) as "1-in-5",
    max(peak_mw) filter (weather_case in ('actual', '1-in-10')) as "1-in-10",
    max(peak_mw) filter (weather_case in ('actual', '1-in-20')) as "1-in-20",
    max(summer_peak_mw) filter (weather_case in ('actual', '1-in-2')) as summer,
    max(winter_peak_mw) filter (weather_case in ('actual', '1-in-2')) as winter,
    arg_max(bundled_peak_mw, peak_mw) filter (weather_case in ('actual', '1-in-2')) as bundled,
    max(bundled_own_peak_mw) filter (weather_case = '1-in-2' and not is_partial) as bundled_own,
    arg_max(peak_month, peak_mw) filter (weather_case in ('actual', '1-in-2')) as month,
    arg_max(peak_hour, peak_mw) filter (weather_case in ('actual', '1-in-2')) as hour
from annual_peak
semi join whole using (territory, scenario, year)
group by territory, scenario, year;

-- name: monthly_peaks
select territory, weather_case as name, 12 * year(month) + month(month) - 1 as step, peak_mw
from peak_demand
where scenario = 'base';

-- name: portfolio_parts
select territory, 'base' as name, year as step, coincident_peak_mw
from annual_portfolio_peaks
where scenario = 'base' and weather_case = '1-in-2' and not is_partial;

-- name: peak_response
select territory, 'days' as name, date - date '1970-01-01' as step, year(date) as year, temperature_f, peak_mw, curve_mw
from peak_response
where scenario = 'base';

-- name: peak_coefficients
select * from peak_coefficients where scenario = 'base' order by equation, position;

-- name: peak_days
-- The day of the highest hour of each whole forecast year, and of the last whole year of record.
with hours as (
    select territory, true as is_forecast, month, local_time, load_mw, load_before_modifiers_mw
    from hourly_forecast
    where scenario = 'base'
    union all
    select territory, false, month, local_time, load_mw, null
    from hourly_history
    where scenario = 'base' and flag is null
),

days as (
    select territory, is_forecast, arg_max(local_time, load_mw)::date as day
    from hours
    group by territory, is_forecast, year(month)
    having count(distinct month) = 12
    qualify is_forecast or day = max(day) over (partition by territory, is_forecast)
)

select
    hours.territory, day::varchar as name, hour(local_time) as step,
    max(load_mw) as load_mw, arg_max(load_before_modifiers_mw, load_mw) as before_modifiers_mw
from hours
join days on hours.territory = days.territory and hours.is_forecast = days.is_forecast and local_time::date = day
group by hours.territory, day, hour(local_time);

-- name: peak_day_parts
-- The peak days of the first and the last whole forecast year, by class and then by part. The highest day comes first.
with whole as (
    select territory, year from class_allocators where scenario = 'base' group by territory, year
    qualify year in (min(year) over (partition by territory), max(year) over (partition by territory))
),

hours as (
    select
        territory, year, season, hour(local_time) as hour, customer_class, part,
        sum(load_mw) / count(distinct hour_start) as load_mw
    from peak_days
    semi join whole using (territory, year)
    where scenario = 'base'
    group by territory, year, season, hour, grouping sets ((customer_class), (part), ())
),

days as (
    select territory, year, season, max(load_mw) as peak_mw from hours where customer_class is null and part is null
    group by all
)

select
    territory, year || ' ' || season as label, customer_class, part, list(hour order by hour) as hours,
    list(load_mw order by hour) as load_mw
from hours
join days using (territory, year, season)
where coalesce(customer_class, part) is not null
group by territory, year, season, peak_mw, customer_class, part
order by year, peak_mw desc, season, sum(sum(hours.load_mw)) over (partition by territory, customer_class) desc, customer_class;

-- name: allocators
from class_allocators
where scenario = 'base'
qualify year = min(year) over (partition by territory)
order by energy_mwh desc, customer_class;

-- name: equations
select * from equations where scenario = 'base' order by customer_class nulls last, explains desc, region, equation;

-- name: coefficients
select territory, equation, term, coefficient, standard_error, t_statistic, p_value, term_mean, elasticity
from coefficients
where scenario = 'base'
order by position;

-- name: choices
select territory, equation, choice, value from equation_choices where scenario = 'base';

-- name: residuals
select territory, equation as name, 12 * year(month) + month(month) - 1 as step, actual_level, fitted_level, residual
from residuals
where scenario = 'base';

-- name: contributions
-- Each term's mean in each whole year. A term may lack the months in which it is zero.
with years as (
    select territory, equation, term, year(month) as year, sum(contribution) / 12 as mean, count(*) as months
    from contributions
    where scenario = 'base'
    group by territory, equation, term, year(month)
    qualify max(months) over (partition by territory, equation, year) = 12
)

select territory, equation, term, list(year) as years, list(mean) as means
from years
group by territory, equation, term
order by term;

-- name: weather
-- That of the class and region with the most sales.
with largest as (
    select territory, customer_class, region
    from regional_sales
    where scenario = 'base'
    group by territory, customer_class, region
    qualify row_number() over (partition by territory order by sum(sales_mwh) desc, customer_class, region) = 1
)

select
    territory, customer_class || if(region = 'all', '', ', ' || region) as name,
    12 * year(month) + month(month) - 1 as step, hdd, normal_hdd, cdd, normal_cdd
from monthly_weather
semi join largest using (territory, customer_class, region)
where scenario = 'base';

-- name: drivers
select
    territory, series as name, 12 * year(month) + month(month) - 1 as step, value, is_extended::integer as is_extended
from monthly_drivers
where scenario = 'base';

-- name: findings
select
    coalesce(territory, '') as territory, scenario, flow, severity, code, subject, message, evidence, size_pct,
    class_share_pct, place
from ranked_findings
order by case when severity = 'warning' then place end, scenario <> 'base', scenario, code, subject, message;

-- name: validation_status
select * from validation_status order by lower(territory), territory;

-- name: validation_months
select
    territory, customer_class as name, 12 * year(month) + month(month) - 1 as step,
    forecast_mwh, actual_mwh, weather_adjusted_mwh, weather_mwh, billing_days_mwh, customers_mwh, use_per_customer_mwh
from forecast_validation;

-- name: validation_dollars
select
    territory, customer_class, sum(columns('.*_usd$')),
    count(actual_usd) = count(*) as is_billed
from forecast_validation
where forecast_usd is not null
group by territory, customer_class
order by sum(forecast_usd) desc, customer_class;

-- name: validation_scores
select * from (from total_validation_scores union all by name from validation_scores) order by customer_class nulls last;

-- name: load_validation
select * from load_validation order by month;

-- name: forecast_record
select
    territory, forecast_release, count(distinct month) as months, 100 * avg(within_band::integer) as within_band_pct,
    100 * sum(abs(forecast_mwh - actual_mwh)) / nullif(sum(abs(actual_mwh)), 0) as absolute_error_pct,
    100 * (sum(forecast_mwh) / nullif(sum(actual_mwh), 0) - 1) as error_pct
from forecast_record
group by territory, forecast_release
order by forecast_release desc;

-- name: restatements
select territory, input, field, count(*) as changed, min(period_start)::date as first, max(period_start)::date as last
from restatements
group by territory, input, field
order by input, field;

-- name: backtest_scores
select *
from (from backtest_total_scores union all by name from backtest_scores)
order by lower(territory), territory, weather, customer_class nulls first, horizon_year;

-- name: backtest_load_scores
from backtest_load_scores order by weather, horizon_year;

-- name: backtest_range_scores
from backtest_range_scores order by weather, measure desc, horizon_year;

-- name: backtest_paths
-- For each year of the horizon, each month's forecast from the latest origin that reaches it in that year.
select
    territory, weather || ' ' || ((months_ahead + 11) // 12) as name, 12 * year(month) + month(month) - 1 as step,
    forecast_mwh, low_mwh, high_mwh, actual_mwh
from backtest_totals
qualify row_number() over (partition by territory, weather, (months_ahead + 11) // 12, month order by months_ahead) = 1;
