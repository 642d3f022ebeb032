-- A home's use in each year by end use, before vehicles and solar [kWh]. `unallocated` is the constant and the errors.
pivot (
    select year(month) as year, end_use, 1000 * uses.sales_mwh / customers as kwh
    from end_use_sales as uses
    join regional_sales using (territory, scenario, month, customer_class, region)
    where scenario = 'base' and year(month) in (select year from annual_totals where not is_partial)
) on end_use using round(sum(kwh))::integer
order by year
