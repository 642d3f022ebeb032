-- The tables that conftest.py describes.
set timezone = 'America/New_York';
create temp table places as select unnest(getvariable('territories')) as territory,
    generate_subscripts(getvariable('territories'), 1) as size;
create temp table months as
select territory, scenario, month::date as month, month > '2024-06-01' as is_forecast,
    size * if(month > '2024-06-01', if(scenario = 'base', 1, 2), 1) as size
from places, (values ('base'), (getvariable('odd'))) as names(scenario),
    generate_series(date '2022-01-01', getvariable('last_month')::date, interval 1 month) as series(month);

insert into territories by name
select territory, scenario, date '2024-06-01' as last_actual_month, count(*) filter (is_forecast) as horizon_months
from months group by all;
insert into retail_sales by name
select territory, scenario, month, is_forecast, customer_class,
    size * if(customer_class = 'residential', 10000 + 1000 * (year(month) - 2022), 5000) + extra as sales_mwh,
    if(is_forecast, 0.9 * sales_mwh, null) as sales_low_mwh, if(is_forecast, 1.1 * sales_mwh, null) as sales_high_mwh,
    if(is_forecast, if(customer_class = 'residential', -500, 0), null) as modifier_mwh,
    sales_mwh - modifier_mwh as regression_mwh, 1000 + month(month) as customers
from (select *, if(is_forecast, getvariable('extra_mwh'), 0) as extra from months),
    (values ('residential'), (getvariable('odd'))) as classes(customer_class);
insert into retail_totals by name
select territory, scenario, month, is_forecast, sum(columns('.*_mwh|customers')) from retail_sales group by all;
insert into modifier_layers by name
select territory, scenario, getvariable('odd') as layer, 1 as position, 'solar' as kind, getvariable('odd') as reason
    from territories;
insert into load_modifiers by name
select territory, scenario, month, 'residential' as customer_class, getvariable('odd') as layer, -500 as energy_mwh
from months where is_forecast;
insert into bundled_sales by name
select territory, scenario, month, customer_class, is_forecast, sales_mwh as retail_mwh, 0.8 * sales_mwh as bundled_mwh,
    0.05 * sales_mwh as direct_access_mwh, 0.15 * sales_mwh as cca_mwh, 0 as other_departed_mwh
from retail_sales;
insert into losses by name
select territory, scenario, month, is_forecast, sales_mwh as retail_mwh, 0 as unbilled_change_mwh, 700 as
    distribution_loss_mwh,
    300 as transmission_loss_mwh, 0 as unaccounted_mwh, sales_mwh + 1000 as net_energy_for_load_mwh
from retail_totals;
insert into input_sales by name
select territory, 'base' as scenario, month, customer_class, service, sales_mwh / 2 as sales_mwh, price * sales_mwh / 2
    as revenue_usd
from retail_sales, (values ('bundled', 150), ('cca', 60)) as services(service, price) where scenario = 'base' and not
    is_forecast;
insert into monthly_drivers by name
select territory, scenario, month, is_forecast, getvariable('odd') as series, month(month) as value, year(month) > 2025
    as is_extended from months;
insert into monthly_weather by name
select territory, scenario, month, is_forecast, 'residential' as customer_class, 'all' as region,
    if(is_forecast, 100, 110) as hdd, 100 as normal_hdd, if(is_forecast, 50, 40) as cdd, 50 as normal_cdd from months;
insert into regional_sales by name
select territory, scenario, month, customer_class, 'all' as region, is_forecast, sales_mwh, customers from retail_sales;

insert into equations by name
select territory, scenario, getvariable('odd') as equation, 'sales' as explains, 'regression' as kind,
    getvariable('odd') as target,
    '=1+1' as formula, '<r>x</r>' as method, date '2022-01-01' as sample_start, date '2024-06-01' as sample_end, 30 as
    observations, 0.875 as r_squared
from territories;
insert into coefficients by name
select territory, scenario, equation, 1 as position, equation as term, 1.25 as coefficient, 0.5 as standard_error from
    equations;
insert into residuals by name
select territory, scenario, getvariable('odd') as equation, month, 10 as actual_level, 9 as fitted_level, 1 as residual
    from months where not is_forecast;
insert into contributions by name
select territory, scenario, getvariable('odd') as equation, getvariable('odd') as term, month, 2 * year(month) as
    contribution from months;
insert into findings by name
select territory, 'base' as scenario, 'forecast' as flow, 'warning' as severity, 'planted' as code,
    getvariable('odd') as subject, '`' || getvariable('odd') || '`' as message, getvariable('odd') as evidence from
    places;
