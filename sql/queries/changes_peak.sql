-- One row per territory, year, cause and detail: the change in the year's peak, by the causes in changes_causes.sql.
-- Each is sized in the months of the old and the new peak. The rows of a year add up to its whole change.
with peak_months as (
    select territory, year, unnest([old_month, new_month]) as month
    from peak_years
),

of_classes as (
    select peak_months.year, months.*
    from peak_months
    join months using (territory, month)
),

forecast_years as (
    select peak_years.*
    from peak_years
    where was_forecast and is_forecast
        and (territory, year) not in (select (territory, year) from of_classes where was_forecast != is_forecast)
),

with_losses as (
    select
        territory, year(month) as year,
        1 + coalesce(sum(distribution_loss_mwh + transmission_loss_mwh) / nullif(sum(retail_mwh), 0), 0) as loss_factor
    from new_losses
    semi join forecast_years using (territory)
    group by territory, year(month)
),

-- The five highest hours of each side's peak month.
peak_hours as (
    select territory, year, unnest(max_by(hour_start, load_mw, 5)) as hour_start
    from (
        select -1 as side, territory, month, hour_start, load_mw from old_hourly_forecast
        union all
        select 1, territory, month, hour_start, load_mw from new_hourly_forecast
    )
    semi join (select distinct territory from layers) using (territory)
    join forecast_years using (territory)
    where month = if(side = 1, new_month, old_month)
    group by side, territory, year
),

hourly_years as (
    select territory, year from peak_hours group by territory, year having count(*) = 10
),

in_peak_hours as (
    select side, territory, year, layer, sum(load_mw) / 10 as load_mw
    from (
        select -1 as side, territory, hour_start, layer, load_mw from old_hourly_modifiers
        union all
        select 1, territory, hour_start, layer, load_mw from new_hourly_modifiers
    )
    join peak_hours using (territory, hour_start)
    group by side, territory, year, layer
),

in_peak_months as (
    select
        side, territory, year, layer, detail, sum(energy_mwh) / 2 as energy_mwh, sum(firm_mw) / 2 as firm_mw,
        sum(energy_mwh / (24 * day(last_day(month)))) / 2 as mean_mw, sum(coalesce(peak_only_mw, 0)) / 2 as peak_only_mw
    from layers
    join peak_months using (territory, month)
    group by side, territory, year, layer, detail
),

-- Without hours on both sides, a layer counts at its mean load.
layers_at_peak as (
    select
        side, territory, year, layer, detail, energy_mwh, peak_only_mw + coalesce(firm_mw, 0) as stated_mw,
        loss_factor * peak_only_mw + case
            when firm_mw is not null then loss_factor * firm_mw
            when (territory, year) in (select (territory, year) from hourly_years) then coalesce(load_mw, 0)
            else loss_factor * mean_mw
        end as load_mw
    from in_peak_months
    join with_losses using (territory, year)
    left join in_peak_hours using (side, territory, year, layer)
),

-- A layer that takes its class's hours stirs when they do, which is no change of its own.
of_layers as (
    select territory, year, 'modifier: ' || layer as cause, detail, sum(side * load_mw) as change_mw
    from layers_at_peak
    join forecast_years using (territory, year)
    group by territory, year, layer, detail
    having abs(sum(side * energy_mwh)) + abs(sum(side * stated_mw)) > 1e-6
        or abs(sum(side * load_mw)) > greatest(0.05 * max(abs(load_mw)), 0.0005 * max(old_peak_mw))
),

-- The old peak before modifiers is shared among the classes by their sales and their coincident load factors.
peakiness as (
    select
        territory, year, customer_class, avg(old_regression_mwh) as old_mwh,
        avg(coincident_peak_mw * hours / nullif(energy_mwh, 0)) as over_mean
    from of_classes
    left join old_class_peaks using (territory, month, customer_class)
    group by territory, year, customer_class
),

mw_per_mwh as (
    select
        territory, year, customer_class,
        (old_peak_mw - coalesce(layers_mw, 0)) * weight
        / nullif(sum(weight * old_mwh) over (partition by territory, year), 0) as mw_per_mwh
    from (select *, if(over_mean between 0 and 5, over_mean, 1) as weight from peakiness)
    join forecast_years using (territory, year)
    left join (
        select territory, year, sum(load_mw) as layers_mw from layers_at_peak where side = -1 group by territory, year
    ) using (territory, year)
),

-- Read dates move bills, and not load.
estimates as (
    select territory, year, cause, detail, sum(peak_month_mwh * mw_per_mwh) as change_mw
    from causes
    join mw_per_mwh using (territory, year, customer_class)
    where cause not like 'modifier: %' and detail is distinct from 'billing days'
    group by territory, year, cause, detail
    union all
    from of_layers
),

sized as (
    select estimates.*
    from estimates
    join forecast_years using (territory, year)
    where abs(estimates.change_mw) > 1e-9 * abs(old_peak_mw)
),

records as (
    select -1 as side, territory, month, retail_mwh as value from old_losses where not is_forecast
    union all select 1, territory, month, retail_mwh from new_losses where not is_forecast
    union all select -1, territory, month, peak_mw from old_peak_demand where not is_forecast
    union all select 1, territory, month, peak_mw from new_peak_demand where not is_forecast
),

new_data as (
    select distinct territory from records group by territory, month having abs(sum(side * value)) > 1e-6
),

-- What the estimates miss belongs to the peak's own model if that changed. If not, they are scaled to the whole.
rests as (
    select
        territory, year, forecast_years.change_mw - coalesce(sum(sized.change_mw), 0) as rest_mw,
        sum(abs(sized.change_mw)) as gross_mw,
        case
            when getvariable('has_new_peak_method') then 'changed method'
            when territory in (from new_data) or getvariable('has_new_load_inputs') then 'new data and re-estimation'
            when getvariable('has_new_normal') then 'weather'
            when gross_mw is null then 'changed method'
        end as owner
    from forecast_years
    left join sized using (territory, year)
    group by territory, year, forecast_years.change_mw
),

parts as (
    select
        territory, year, cause, detail,
        change_mw + if(owner is null, rest_mw * abs(change_mw) / gross_mw, 0) as change_mw
    from sized
    join rests using (territory, year)
    union all
    select territory, year, if(owner = 'weather', 'weather and billing days', 'peak model'), owner, rest_mw
    from rests
    where owner is not null
    union all
    select
        territory, year,
        case
            when not was_forecast and not is_forecast then 'history restated'
            when (territory, year) in (select (territory, year) from of_classes where is_forecast and not was_forecast)
                or not was_forecast then 'forecast replaced actuals'
            else 'actuals replaced the forecast'
        end,
        null, change_mw
    from peak_years
    anti join forecast_years using (territory, year)
)

select territory, getvariable('scenario') as scenario, year, cause, detail, sum(change_mw) as change_mw
from parts
group by territory, year, cause, detail
having abs(sum(change_mw)) > 1e-9
order by territory, year, cause, detail
