-- One row per calendar year: all classes together. Growth is given only between two whole years.
create view annual_totals as
with bundled as (
    select territory, scenario, month, sum(bundled_mwh) as bundled_mwh
    from bundled_sales
    group by territory, scenario, month
),

years as (
    select
        territory, scenario, year(month) as year,
        count(*) as months, count(*) filter (totals.is_forecast) as forecast_months,
        sum(sales_mwh) as sales_mwh, avg(customers) as customers, sum(bundled_mwh) as bundled_mwh,
        sum(net_energy_for_load_mwh) as net_energy_for_load_mwh
    from retail_totals as totals
    join bundled using (territory, scenario, month)
    join losses using (territory, scenario, month)
    group by territory, scenario, year(month)
),

covered as (
    select territory, scenario, year(month) as year, count(distinct month) as peak_months
    from peak_demand
    where peak_mw is not null
    group by territory, scenario, year(month)
),

peaks as (
    select territory, scenario, year, max(peak_mw) as peak_mw, any_value(peak_months) as peak_months
    from annual_peak
    join covered using (territory, scenario, year)
    where weather_case = case when is_forecast then '1-in-2' else 'actual' end
    group by territory, scenario, year
)

select
    territory,
    scenario,
    year,             -- The calendar year
    months,           -- Months of the year that have a value [count]
    forecast_months,  -- How many of them are forecast [count]
    months < 12 as is_partial,  -- True where the year lacks months
    sales_mwh,        -- Billed retail sales [MWh]
    case
        when months = 12 and lag(months) over earlier = 12 and lag(year) over earlier = year - 1
            then 100 * (sales_mwh / nullif(lag(sales_mwh) over earlier, 0) - 1)
    end as growth_pct,  -- Growth of sales on the year before [%]
    customers,        -- Mean customers [count]
    bundled_mwh,      -- Sales that the utility supplies [MWh]
    net_energy_for_load_mwh,  -- Net energy for load [MWh]
    case when peak_months >= months then peak_mw end as peak_mw  -- The year's peak: actual in history, 1-in-2 in the forecast [MW]; null if some of its months have none
from years
left join peaks using (territory, scenario, year)
window earlier as (partition by territory, scenario order by year);
