-- Fails for each class and year whose sales are outside the middle half of its range, where no project may or may not come.
with middles as (
    select territory, scenario, year, customer_class, min(sales_mwh) as low_mwh, max(sales_mwh) as high_mwh
    from class_ranges
    anti join (from range_sources where source = 'projects') using (territory, scenario)
    where percentile in (25, 75)
    group by territory, scenario, year, customer_class
)

select territory, scenario, year, customer_class, low_mwh, sales_mwh, high_mwh
from middles
left join annual_sales using (territory, scenario, year, customer_class)
where not coalesce(sales_mwh between low_mwh - 1e-6 * abs(low_mwh) - 1e-3 and high_mwh + 1e-6 * abs(high_mwh) + 1e-3, false)
