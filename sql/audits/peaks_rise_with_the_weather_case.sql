-- Fails for each month or year whose peak in a weather case is below that in a milder one.
with peaks as (
    select territory, scenario, strftime(month, '%Y-%m') as period, weather_case, peak_mw from peak_demand where is_forecast
    union all
    select territory, scenario, year::varchar, weather_case, peak_mw from annual_peak where is_forecast
),

in_order as (
    select
        territory, scenario, period, weather_case, peak_mw,
        lag(peak_mw, 1, '-infinity') over (
            partition by territory, scenario, period order by try_cast(weather_case[6:] as integer)
        ) as milder_peak_mw
    from peaks
)

select territory, scenario, period, weather_case, peak_mw, milder_peak_mw
from in_order
where coalesce(peak_mw < milder_peak_mw - 1e-9 * abs(peak_mw), true)
