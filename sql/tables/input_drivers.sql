-- One row per series, outlook and period of the driver input.
create table input_drivers (
    territory varchar,
    scenario varchar,
    series varchar,         -- The driver
    outlook varchar,        -- The input's `scenario` column; empty for a value that holds in every outlook
    period_start date,      -- The first day of the period
    period_months integer,  -- Its length [months]: 1, 3 or 12
    value double            -- In the driver's own unit
);
