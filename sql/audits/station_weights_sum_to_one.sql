-- Fails for each class, region and year whose heating or cooling weights do not add up to one.
select
    territory, scenario, customer_class, region, year,
    sum(heating_weight) as heating_total, sum(cooling_weight) as cooling_total
from station_weights
group by territory, scenario, customer_class, region, year
having coalesce(abs(heating_total - 1) + abs(cooling_total - 1) > 1e-4, true)
