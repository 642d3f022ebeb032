-- Fails for each forecast month under `losses.method: curve` whose hours, less the curve's losses, do not deliver its sales.
with curves as (
    select distinct territory, scenario, curve_no_load_mw, curve_share, curve_quadratic_per_mw
    from loss_factors
    where method = 'curve'
),

squares as (
    select territory, scenario, month, sum(load_mw * load_mw) as squared_mw
    from hourly_forecast
    semi join curves using (territory, scenario)
    group by territory, scenario, month
),

lengths as (
    select distinct territory, scenario, month, hours from class_peaks semi join curves using (territory, scenario)
),

months as (
    select
        territory, scenario, month, net_energy_for_load_mwh, retail_mwh + unbilled_change_mwh as sold_mwh,
        curve_no_load_mw * hours + curve_share * net_energy_for_load_mwh as steady_loss_mwh,
        curve_quadratic_per_mw * coalesce(squared_mw, net_energy_for_load_mwh ** 2 / hours) as squared_loss_mwh
    from losses
    join curves using (territory, scenario)
    left join lengths using (territory, scenario, month)
    left join squares using (territory, scenario, month)
    where is_forecast
)

select territory, scenario, month, sold_mwh, net_energy_for_load_mwh - steady_loss_mwh - squared_loss_mwh as delivered_mwh
from months
-- The quadratic term depends on the hours' shape, which is bent to the peak after the energy is set.
where sold_mwh > 0 and coalesce(abs(delivered_mwh - sold_mwh) > 0.25 * squared_loss_mwh + 1e-3 * sold_mwh, true)
