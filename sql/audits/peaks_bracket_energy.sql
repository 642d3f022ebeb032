-- Fails for each forecast month whose mean load is above its 1-in-2 peak, below its minimum, or under 2% of the peak.
with lengths as (
    select distinct territory, scenario, month, hours from class_peaks
),

peak_only as (
    select territory, scenario, month, sum(abs(peak_only_mw)) as peak_only_mw
    from load_modifiers
    group by territory, scenario, month
),

months as (
    select
        territory, scenario, month, peak_mw, minimum_mw, net_energy_for_load_mwh / hours as mean_mw,
        -- Observed weather moves energy, and not the weather cases.
        2 * coalesce(peak_only_mw, 0) + 1e-6 + abs(peak_mw) * if(losses.weather_basis = 'observed', 0.25, 1e-5) as slack_mw
    from peak_demand
    join losses using (territory, scenario, month, is_forecast)
    left join lengths using (territory, scenario, month)
    left join peak_only using (territory, scenario, month)
    where weather_case = '1-in-2'
)

select territory, scenario, month, minimum_mw, mean_mw, peak_mw
from months
-- A carried forecast may date from before there were class peaks and loss factors.
where exists (from loss_factors)
    and coalesce(mean_mw > peak_mw + slack_mw or mean_mw < greatest(minimum_mw, 0.02 * peak_mw) - slack_mw, true)
