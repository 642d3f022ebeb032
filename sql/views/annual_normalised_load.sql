-- One row per calendar year of history: net energy for load and the peak, as recorded and in normal weather.
create view annual_normalised_load as
with years as (
    select
        territory, scenario, year(month) as year, count(*) as months,
        sum(net_energy_for_load_mwh) as net_energy_for_load_mwh, sum(normalised_mwh) as normalised_mwh,
        sum(weather_mwh) as weather_mwh
    from normalised_net_energy
    group by territory, scenario, year(month)
),

peaks as (
    select
        territory, scenario, year,
        max(peak_mw) filter (weather_case = 'actual') as peak_mw,
        max(peak_mw) filter (weather_case = 'normalised') as normalised_peak_mw
    from annual_peak
    where not is_forecast
    group by territory, scenario, year
)

select
    territory,
    scenario,
    year,                     -- The calendar year
    months,                   -- Months of the year that have a value [count]
    months < 12 as is_partial,  -- True where the year lacks months
    net_energy_for_load_mwh,  -- As recorded, or else estimated from sales: the sum of the next two columns [MWh]
    normalised_mwh,           -- Net energy for load in normal weather [MWh]
    weather_mwh,              -- What the weather added [MWh]
    case
        when months = 12 and lag(months) over earlier = 12 and lag(year) over earlier = year - 1
            then 100 * (normalised_mwh / nullif(lag(normalised_mwh) over earlier, 0) - 1)
    end as normalised_growth_pct,  -- Growth of normalised net energy on the year before, between two whole years [%]
    peak_mw,                  -- The recorded peak [MW]
    normalised_peak_mw        -- The peak in 1-in-2 weather [MW]; null without hourly load and its temperatures
from years
left join peaks using (territory, scenario, year)
window earlier as (partition by territory, scenario order by year);
