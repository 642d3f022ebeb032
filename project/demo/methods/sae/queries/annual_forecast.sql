-- Residential sales and their change by year, with vehicles and solar, in each scenario.
select
    scenario,
    year,
    round(customers)::integer as customers,
    round(1000 * use_per_customer_mwh)::integer as kwh_per_customer,
    round(sales_mwh / 1000, 1) as sales_gwh,
    round(growth_pct, 2) as change_pct
from annual_sales
where customer_class = 'residential' and not is_partial
order by scenario, year
