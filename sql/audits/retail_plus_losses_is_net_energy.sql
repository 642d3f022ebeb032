-- Fails for each month whose retail sales, unbilled change and losses do not add up to net energy for load.
with walk as (
    select
        territory, scenario, month, net_energy_for_load_mwh,
        retail_mwh + unbilled_change_mwh + distribution_loss_mwh + transmission_loss_mwh + unaccounted_mwh as parts_mwh
    from losses
)

select territory, scenario, month, net_energy_for_load_mwh, parts_mwh
from walk
where coalesce(abs(parts_mwh - net_energy_for_load_mwh) > 1e-6 * abs(net_energy_for_load_mwh) + 1e-5, true)
