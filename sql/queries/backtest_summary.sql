-- One row per year of the horizon: the errors of total sales, as the median over territories.
select
    horizon_year, weather, max(origins) as origins,
    round(median(mape_pct), 2) as monthly_error_pct, round(median(naive_mape_pct), 2) as naive_monthly_error_pct,
    round(median(annual_error_pct), 2) as annual_error_pct,
    round(median(naive_annual_error_pct), 2) as naive_annual_error_pct,
    round(sum(band_coverage_pct * months) / sum(months), 1) as band_coverage_pct
from backtest_total_scores
group by horizon_year, weather
order by horizon_year
