-- The last year of history, the next three, every fifth and the last; all of a short horizon.
-- Territories' peaks are added, so they are not coincident. Ranges do not add up, so a portfolio has none.
with ranges as (
    select
        year,
        any_value(value / 1000) filter (measure = 'sales_mwh' and percentile = 10) as p10_gwh,
        any_value(value / 1000) filter (measure = 'sales_mwh' and percentile = 90) as p90_gwh,
        any_value(value) filter (measure = 'peak_mw' and percentile = 10) as p10_mw,
        any_value(value) filter (measure = 'peak_mw' and percentile = 90) as p90_mw
    from annual_ranges
    where scenario = 'base' and (select count(distinct territory) from territories) = 1
    group by year
),

-- History as normalised, and then a forecast that is in normal weather. A year that lacks either in any month has none.
normal_years as (
    select year(month) as year, if(count(normal_mwh) = count(*), sum(normal_mwh), null) as normal_mwh
    from (
        select month, if(is_forecast, if(weather_basis = 'normal', sales_mwh, null), normalised_mwh) as normal_mwh
        from retail_totals
        left join (
            select territory, month, sum(normalised_mwh) as normalised_mwh from normalised_sales where scenario = 'base' group by all
        ) using (territory, month)
        where scenario = 'base'
    )
    group by year(month)
),

years as (
    select
        year, min(months) as months, count(*) as territories, max(forecast_months) as forecast_months,
        sum(sales_mwh) / 1000 as retail_gwh, sum(bundled_mwh) / 1000 as bundled_gwh,
        sum(net_energy_for_load_mwh) / 1000 as net_energy_gwh,
        if(count(peak_mw) = count(*), sum(peak_mw), null) as peak_mw
    from annual_totals
    where scenario = 'base'
    group by year
),

comparable as (
    select *, min(year) filter (forecast_months > 0) over () as first_year, max(year) filter (months = 12) over () as last_year
    from years
    qualify territories = max(territories) over ()
),

grown as (
    select
        *,
        if(months = 12 and lag(months) over by_year = 12, 100 * (retail_gwh / lag(retail_gwh) over by_year - 1), null) as growth_pct,
        if(growth_pct is not null, 100 * (normal_mwh / nullif(lag(normal_mwh) over by_year, 0) - 1), null) as normalised_growth_pct
    from comparable
    left join normal_years using (year)
    window by_year as (order by year)
)

select
    year,
    case
        when months < 12 then months || ' months only'
        when forecast_months = 0 then 'actual'
        when forecast_months < 12 then 'part actual'
        else 'forecast'
    end as basis,
    retail_gwh, p10_gwh, p90_gwh, round(growth_pct, 2) as growth_pct, bundled_gwh, net_energy_gwh, peak_mw, p10_mw, p90_mw,
    normalised_growth_pct
from grown
left join ranges using (year)
where year between first_year - 1 and first_year + if(last_year - first_year < 10, 10, 2) or year = last_year or (year > first_year and year % 5 = 0)
order by year
