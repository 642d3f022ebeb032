-- One row per fully billed month and class since the forecast. Written by `loadbook validate`.
create table forecast_validation (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    forecast_mwh double,          -- The stored forecast, after modifiers [MWh]
    actual_mwh double,            -- Billed sales as now reported [MWh]
    weather_adjusted_mwh double,  -- Billed sales at the weather and billing days that the forecast assumed [MWh]
    error_pct double,             -- Forecast over adjusted sales, less one [%]
    variance_mwh double,          -- Actual less forecast: the sum of the next four columns [MWh]
    weather_mwh double,           -- The part due to degree days [MWh]
    billing_days_mwh double,      -- The part due to billing days [MWh]
    customers_mwh double,         -- The part due to the count of customers, at the forecast's use per customer [MWh]
    use_per_customer_mwh double,  -- The rest, due to adjusted use per customer [MWh]
    forecast_customers double,    -- The stored forecast's customers [count]
    actual_customers double,      -- Customers as now reported [count]; null where they are not counted
    forecast_usd double,          -- The stored forecast's revenue [USD]; this and the last six are null with no price
    actual_usd double,            -- Billed revenue: `forecast_usd` + `variance_usd` + `price_usd` [USD]; null if some sales have none
    variance_usd double,          -- The variance in sales and customers at the forecast's rates: the sum of the next four [USD]
    weather_usd double,           -- The part due to degree days [USD]
    billing_days_usd double,      -- The part due to billing days [USD]
    customers_usd double,         -- The part due to the count of customers, with their fixed charges [USD]
    use_per_customer_usd double,  -- The part due to adjusted use per customer [USD]
    price_usd double              -- The rest of billed revenue: other rates, or another share of bundled sales, than forecast [USD]
);
