-- One row per revenue month, class and region: the weather and billing days that its equations see, beside normal.
create table monthly_weather (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    is_forecast boolean,
    hdd double,                  -- Heating degree days of the days billed, mean per read cycle [°F-day]
    normal_hdd double,           -- The same days in normal weather [°F-day]
    cdd double,                  -- Cooling degree days of the days billed, mean per read cycle [°F-day]
    normal_cdd double,           -- The same days in normal weather [°F-day]
    billing_days double,         -- Days billed, mean per read cycle [days]
    normal_billing_days double,  -- The same, were every cycle read on its average date [days]
    precip_in double,            -- Rain in the calendar month [inches]
    normal_precip_in double,     -- Normal rain in the calendar month [inches]
    recorded_share double        -- The share of the days billed whose weather is recorded, not normal [0-1]
);
