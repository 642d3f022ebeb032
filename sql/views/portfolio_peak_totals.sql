-- One row per forecast year and weather case: the coincident peak of the members that have hourly load.
create view portfolio_peak_totals as
select
    scenario,
    year,          -- The calendar year
    weather_case,  -- `1-in-2`, `1-in-5`, `1-in-10` or `1-in-20`
    bool_or(is_partial) as is_partial,  -- Whether the row covers fewer than twelve months
    count(*) as members,                -- Members added up [count]
    sum(coincident_peak_mw) as coincident_peak_mw,  -- The portfolio's peak [MW]
    sum(own_peak_mw) as summed_peaks_mw,            -- The sum of the members' own peaks [MW]
    sum(coincident_peak_mw) / nullif(sum(own_peak_mw), 0) as coincidence_factor  -- The first over the second
from annual_portfolio_peaks
group by scenario, year, weather_case;
