-- One row per whole forecast year and class: the demand allocators of a rate case, with losses, in 1-in-2 weather.
create view class_allocators as
with months as (
    select
        territory, scenario, month,
        row_number() over (
            partition by territory, scenario, year(month) order by sum(coincident_peak_mw) desc, month
        ) as peak_rank
    from class_peaks
    group by territory, scenario, month
),

years as (
    select
        territory, scenario, year(month) as year, customer_class, min(basis) as basis,
        sum(energy_mwh) as energy_mwh,
        sum(energy_mwh) / sum(hours) as mean_mw,
        avg(coincident_peak_mw) filter (peak_rank = 1) as cp1_mw,
        avg(coincident_peak_mw) filter (peak_rank <= 4) as cp4_mw,
        avg(coincident_peak_mw) as cp12_mw,
        max(noncoincident_peak_mw) as ncp_mw
    from class_peaks
    join months using (territory, scenario, month)
    group by territory, scenario, year(month), customer_class
    having count(*) = 12
)

select
    territory,
    scenario,
    year,        -- The calendar year
    customer_class,
    basis,       -- Where the class's shape comes from, as in `class_peaks`
    energy_mwh,  -- Net energy for load [MWh]
    cp1_mw,      -- 1 CP: expected load at the peak of the system's highest month [MW]
    cp4_mw,      -- 4 CP: the mean at the peaks of its four highest months [MW]
    cp12_mw,     -- 12 CP: the mean at all twelve monthly peaks [MW]
    ncp_mw,      -- NCP: the class's own highest hour, as expected in its highest month [MW]
    100 * energy_mwh / nullif(sum(energy_mwh) over classes, 0) as energy_pct,  -- The class's share of energy [%]
    100 * cp1_mw / nullif(sum(cp1_mw) over classes, 0) as cp1_pct,     -- Its share of 1 CP [%]
    100 * cp4_mw / nullif(sum(cp4_mw) over classes, 0) as cp4_pct,     -- Its share of 4 CP [%]
    100 * cp12_mw / nullif(sum(cp12_mw) over classes, 0) as cp12_pct,  -- Its share of 12 CP [%]
    100 * ncp_mw / nullif(sum(ncp_mw) over classes, 0) as ncp_pct,     -- Its share of the classes' NCPs [%]
    case when cp1_mw > 1e-6 then mean_mw / cp1_mw end as cp_load_factor,   -- Mean load over 1 CP; may exceed 1
    case when ncp_mw > 1e-6 then mean_mw / ncp_mw end as ncp_load_factor   -- Mean load over NCP
from years
window classes as (partition by territory, scenario, year);
