-- One row per forecast year and stage of the interconnection queue: requested beside counted demand.
create view large_load_stages as
select
    territory,
    scenario,
    year,   -- The calendar year. Demand is as of its last forecast month
    stage,  -- As in `large_load_projects`
    count(*) filter (requested_mw > 0) as requests,  -- Requests that asked to have started by then [count]
    sum(requested_mw order by project) as requested_mw,    -- What they requested, with repeated sites [MW]
    sum(in_service_mw order by project) as in_service_mw,  -- Demand that is in the bills already [MW]
    sum(counted_mw order by project) as counted_mw,        -- Expected demand that the forecast adds [MW]
    sum(flexible_mw order by project) as flexible_mw,      -- What comes off the year's highest hours [MW]
    sum(energy_mwh order by project) as energy_mwh         -- Expected energy that the forecast adds [MWh]
from large_load_forecast
group by territory, scenario, year, stage;
