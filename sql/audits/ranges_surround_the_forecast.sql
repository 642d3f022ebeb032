-- Fails for each range whose median or width is not what the point forecast and the sources of error allow.
with points as (
    select
        territory, scenario, year,
        unnest(['sales_mwh', 'bundled_mwh', 'net_energy_for_load_mwh', 'peak_mw']) as measure,
        unnest([sales_mwh, bundled_mwh, net_energy_for_load_mwh, peak_mw]) as point
    from annual_totals
    where forecast_months > 0
),

ranges as (
    select
        territory, scenario, year, measure,
        any_value(value) filter (percentile = 50) as median,
        max(value) filter (percentile <= 75) - min(value) filter (percentile >= 25) as middle_half,
        max(value) - min(value) as width
    from annual_ranges
    group by territory, scenario, year, measure
),

sources as (
    select
        territory, scenario, year, measure, sum(standard_deviation) as spread, sum(share_pct) as share_pct,
        max(standard_deviation) filter (source = 'drift' and measure = 'sales_mwh') as drift,
        -- Errors of size are even on both sides. What happens whole or not at all is not, nor is the highest of many.
        sum(standard_deviation) filter (source in ('projects', 'departures') or measure = 'peak_mw') as lopsided
    from range_sources
    group by territory, scenario, year, measure
)

select territory, scenario, year, measure, point, median, middle_half, spread, share_pct
from ranges
left join points using (territory, scenario, year, measure)
left join sources using (territory, scenario, year, measure)
-- A median is within one standard deviation of the mean, and each quartile within the root of 3.
where coalesce(
    abs(median - point) > 1.5 * coalesce(lopsided, 0) + 0.25 * coalesce(spread, 0) + 1e-3 * abs(point) + 1e-6
    or middle_half > 4 * coalesce(spread, 0) + 1e-6 * abs(point) + 1e-6
    or width < 0.5 * coalesce(drift, 0) - 1e-6
    or (spread > 1e-6 * abs(point) + 1e-6 and abs(share_pct - 100) > 1e-3),
    true
)
