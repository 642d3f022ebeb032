-- Each month's residential sales for heating, cooling and other use, before vehicles and solar [GWh].
pivot (select month, end_use_group, sales_mwh from end_use_sales where scenario = 'base')
on end_use_group in ('heating', 'cooling', 'other', 'unallocated') using round(sum(sales_mwh) / 1000, 1)
order by month
