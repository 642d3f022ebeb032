-- Fails for each whole forecast year whose net energy for load is not its sales and modifiers times their loss factors.
with sold as (
    select territory, scenario, month, customer_class, greatest(calendar_mwh, 0) as mwh, true as is_like_sales, false as is_layer
    from calendar_sales
    where is_forecast
    union all
    select
        territory, scenario, month, customer_class, energy_mwh,
        layers.kind = 'adjustment' or counting = 'added_back', true
    from load_modifiers
    join modifier_layers as layers using (territory, scenario, layer)
),

due as (
    select
        territory, scenario, year(month) as year,
        sum(mwh * case when is_like_sales then sales_factor else coalesce(modifier_factor, sales_factor) end) as due_mwh,
        -- Under a curve a modifier has each hour's marginal loss, which no one factor gives.
        1e-6 * sum(abs(mwh)) + 0.3 * sum(abs(mwh) * (is_layer and modifier_factor is null)::integer) as slack_mwh
    from sold
    left join loss_factors using (territory, scenario, customer_class)
    where method is distinct from 'curve'
    group by territory, scenario, year(month)
),

made as (
    select territory, scenario, year(month) as year, sum(net_energy_for_load_mwh) as net_energy_for_load_mwh
    from losses
    where is_forecast
    group by territory, scenario, year(month)
    having count(*) = 12
)

select territory, scenario, year, net_energy_for_load_mwh, due_mwh
from made
join due using (territory, scenario, year)
-- A carried forecast may date from before there were class peaks and loss factors.
where exists (from class_peaks) and coalesce(abs(net_energy_for_load_mwh - due_mwh) > slack_mwh + 1e-3, true)
