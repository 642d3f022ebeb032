-- One row per revenue month of history, class and region: billed sales at normal weather and billing days, beside
-- the values that the adjustment rests on. Degree days are those of the days billed, or those of the calendar month
-- where the equation reads only these.
create table normalised_regional_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    sales_mwh double,            -- Billed retail sales: the sum of the next three columns [MWh]
    normalised_mwh double,       -- Sales in normal weather, with meters read on their average dates [MWh]
    weather_mwh double,          -- What the weather added, beside normal weather on the same days [MWh]
    billing_days_mwh double,     -- What the read dates added, beside average ones, in normal weather [MWh]
    hdd double,                  -- Actual heating degree days [°F-day]
    normal_hdd double,           -- The same days in normal weather [°F-day]
    normal_reads_hdd double,     -- Normal weather between average read dates [°F-day]
    cdd double,                  -- Actual cooling degree days [°F-day]
    normal_cdd double,           -- The same days in normal weather [°F-day]
    normal_reads_cdd double,     -- Normal weather between average read dates [°F-day]
    billing_days double,         -- Days billed, mean per read cycle [days]
    normal_billing_days double,  -- The same between average read dates [days]
    customers double,            -- Customers as the equation counts them, with gaps filled [count]
    added_back_mwh double        -- What modifiers add back to sales before the equation explains them [MWh]
);
