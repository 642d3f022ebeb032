-- The city's population, households, jobs and floor space, as each year's means.
pivot (select year(month) as year, series, value from monthly_drivers where scenario = 'base')
on series in (
    'population', 'households', 'services_employment', 'manufacturing_employment', 'commercial_floorspace_ksqft'
) using round(avg(value))::integer
order by year
