-- One row per past forecast, month and class that has since been billed. Written by `loadbook validate`.
create table forecast_record (
    territory varchar,
    scenario varchar,
    forecast_release varchar,  -- The release that made the forecast
    month date,
    customer_class varchar,
    months_ahead integer,      -- Months from that forecast's last bill to this month
    forecast_mwh double,       -- Forecast sales [MWh]
    actual_mwh double,         -- Billed sales as now reported, not adjusted for weather [MWh]
    error_pct double,          -- Forecast over actual, less one [%]
    within_band boolean        -- Whether the actual fell inside the forecast's 95% band
);
