-- Fails for each forecast month whose classes miss the 1-in-2 peak or net energy, or have a peak below their part in it.
with classes as (
    select
        territory, scenario, month, sum(coincident_peak_mw) as classes_mw, sum(energy_mwh) as classes_mwh,
        bool_and(coalesce(noncoincident_peak_mw >= coincident_peak_mw, false)) as is_ordered
    from class_peaks
    group by territory, scenario, month
),

system as (
    select territory, scenario, month, peak_mw, net_energy_for_load_mwh
    from peak_demand
    join losses using (territory, scenario, month, is_forecast)
    where weather_case = '1-in-2'
)

select territory, scenario, month, peak_mw, classes_mw, net_energy_for_load_mwh, classes_mwh, is_ordered
from system
full join classes using (territory, scenario, month)
-- A carried forecast may date from before there were class peaks and loss factors.
where exists (from loss_factors) and coalesce(
    not is_ordered
    or abs(classes_mw - peak_mw) > 1e-6 * abs(peak_mw) + 1e-6
    or abs(classes_mwh - net_energy_for_load_mwh) > 1e-6 * abs(net_energy_for_load_mwh) + 1e-3,
    true
)
