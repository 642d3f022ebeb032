-- One row per calendar year of history and class: sales as billed and at normal weather and billing days. Growth is
-- given only between two whole years.
create view annual_normalised_sales as
with years as (
    select
        territory, scenario, year(month) as year, customer_class, count(*) as months,
        sum(sales_mwh) as sales_mwh, sum(normalised_mwh) as normalised_mwh,
        sum(weather_mwh) as weather_mwh, sum(billing_days_mwh) as billing_days_mwh
    from normalised_sales
    group by territory, scenario, year(month), customer_class
)

select
    this.territory,
    this.scenario,
    this.year,              -- The calendar year
    this.customer_class,
    this.months,            -- Months of the year that have sales [count]
    this.months < 12 as is_partial,  -- True where the year lacks months
    this.sales_mwh,         -- Billed retail sales [MWh]
    this.normalised_mwh,    -- Sales in normal weather, with meters read on their average dates [MWh]
    this.weather_mwh,       -- What the weather added [MWh]
    this.billing_days_mwh,  -- What the read dates added [MWh]
    100 * (this.sales_mwh / nullif(earlier.sales_mwh, 0) - 1) as growth_pct,  -- Growth of billed sales on the year before [%]
    100 * (this.normalised_mwh / nullif(earlier.normalised_mwh, 0) - 1) as normalised_growth_pct  -- The same of normalised sales [%]
from years as this
left join years as earlier
    on earlier.territory = this.territory and earlier.scenario = this.scenario
    and earlier.customer_class = this.customer_class
    and earlier.year = this.year - 1 and earlier.months = 12 and this.months = 12;
