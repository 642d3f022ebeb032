-- The sales and mean accounts of each community choice program, of direct access and of the transit system, by class.
select
    service,
    provider,
    customer_class,
    year(month) as year,
    round(sum(sales_mwh) / 1000, 1) as sales_gwh,
    round(sum(customers) / 12)::integer as accounts
from departing_load
where scenario = 'base' and year(month) in (select year from annual_totals where not is_partial)
group by service, provider, customer_class, year
order by service, provider, customer_class, year
