-- One row per year of the horizon: the errors of total sales, monthly peaks and hours, the median over territories;
-- and how often the 80% ranges of a year's sales and peak held, over all of them.
with ranges as (
    select
        horizon_year, weather,
        sum(held_80_pct * years) filter (measure = 'sales_mwh') / sum(years) filter (measure = 'sales_mwh') as sales_in_80_pct,
        sum(held_80_pct * years) filter (measure = 'peak_mw') / sum(years) filter (measure = 'peak_mw') as peak_in_80_pct
    from backtest_range_scores
    group by horizon_year, weather
),

errors as (
    select
        horizon_year, weather, max(origins) as origins,
        median(mape_pct) as mape_pct, median(naive_mape_pct) as naive_mape_pct,
        median(annual_error_pct) as annual_error_pct, median(naive_annual_error_pct) as naive_annual_error_pct,
        avg(band_coverage_pct) as band_coverage_pct,
        median(peak_error_pct) as peak_error_pct, median(hourly_error_pct) as hourly_error_pct
    from backtest_total_scores
    left join (select * exclude (origins, months) from backtest_load_scores) using (territory, scenario, horizon_year, weather)
    group by horizon_year, weather
)

select errors.*, sales_in_80_pct, peak_in_80_pct
from errors
left join ranges using (horizon_year, weather)
order by weather, horizon_year
