-- Each adjustment after the regressions: its whole impact, the part that the regressions hold, and what is added [GWh].
-- Form 1.1a's column of electric vehicles and Form 1.2's of efficiency are the last column of those layers.
select
    layer,
    year(month) as year,
    round(sum(energy_mwh + embedded_mwh) / 1000, 1) as whole_impact,
    round(sum(embedded_mwh) / 1000, 1) as in_the_regressions,
    round(sum(energy_mwh) / 1000, 1) as added
from load_modifiers
where scenario = 'base' and kind <> 'demand_response'
group by layer, year
having count(distinct month) = 12
order by layer, year
