-- Weather added 1 GWh a month to `residential` in 2023. The 80% range is a tenth either side of the forecast.
insert into normalised_regional_sales by name
select territory, scenario, month, customer_class, 'all' as region, sales_mwh,
    if(customer_class = 'residential' and year(month) = 2023, 1000, 0) as weather_mwh, 0 as billing_days_mwh,
    sales_mwh - weather_mwh as normalised_mwh, 110 as hdd, 100 as normal_hdd, 40 as cdd, 50 as normal_cdd
from retail_sales where not is_forecast;
insert into normalised_sales by name
select territory, scenario, month, customer_class, columns('^(sales|weather|billing_days|normalised)_mwh')
from normalised_regional_sales;
insert into annual_ranges by name
select territory, scenario, year(month) as year, 'sales_mwh' as measure, percentile,
    sum(sales_mwh) * (1 + (percentile - 50) / 400) as value
from retail_totals, unnest([5, 10, 25, 50, 75, 90, 95]) as levels(percentile)
where year(month) >= 2024 group by territory, scenario, year(month), percentile;
insert into range_sources by name
select distinct territory, scenario, year, measure, source, share_pct
from annual_ranges, (values ('drift', 70), ('projects', 25), ('weather', 5)) as sources(source, share_pct);

-- Each kWh earns 10 cents.
insert into revenue by name
select territory, scenario, month, customer_class, is_forecast, if(is_forecast, 'average_price', 'billed') as basis,
    sales_mwh, 100 * sales_mwh as revenue_usd
from retail_sales;

-- One study asks for 100 MW from 2026, and 30 MW is counted.
insert into large_load_projects by name
select territory, scenario, getvariable('odd') as project, 'study' as stage, 100 as requested_mw, 60 as added_mw,
    0.5 as probability, date '2026-01-01' as expected_start
from territories;
insert into large_load_forecast by name
select territory, scenario, year, project, stage, if(year >= 2026, 100, 0) as requested_mw, 0 as in_service_mw,
    if(year >= 2026, 30, 0) as counted_mw, 0 as flexible_mw
from large_load_projects, range(2024, 2028) as years(year);

-- On 15 July homes take 10 MW and 1 MW of cooling for each hour of the clock, and the other class 10 MW.
insert into peak_days by name
select territory, scenario, 2025 as year, 'summer' as season, hour_start, hour_start::timestamp as local_time,
    customer_class, part, if(part = 'base', 10, if(customer_class = 'residential', hour(hour_start), 0)) as load_mw
from territories, range(timestamptz '2025-07-15', timestamptz '2025-07-16', interval 1 hour) as hours(hour_start),
    (values ('residential'), (getvariable('odd'))) as classes(customer_class), (values ('base'), ('cooling')) as parts(part);
insert into class_peaks by name
select territory, scenario, month, customer_class, 'sector_shape' as basis, 730 as hours, 7300 as energy_mwh,
    if(customer_class = 'residential' and month(month) = 7, 30, 10) as coincident_peak_mw,
    coincident_peak_mw + 10 as noncoincident_peak_mw
from retail_sales where is_forecast;
update annual_peak set bundled_own_peak_mw = bundled_peak_mw + 1, bundled_own_peak_month = 8, bundled_own_peak_hour = 19
where is_forecast;
