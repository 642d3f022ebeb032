-- Each month's forecast of retail sales, with its 95% band [GWh].
select
    month,
    round(sales_low_mwh / 1000, 1) as low,
    round(sales_mwh / 1000, 1) as forecast,
    round(sales_high_mwh / 1000, 1) as high
from retail_totals
where scenario = 'base' and is_forecast
order by month
