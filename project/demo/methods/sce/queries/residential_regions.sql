-- Each region's residential customers, and their sales and use after the modifiers.
select
    year(month) as year,
    region,
    round(avg(customers))::integer as customers,
    round(sum(sales_mwh) / 1000, 1) as sales_gwh,
    round(1000 * sum(sales_mwh) / avg(customers))::integer as kwh_per_customer
from regional_sales
where scenario = 'base' and customer_class = 'residential'
group by year, region
having count(*) = 12
order by region, year
