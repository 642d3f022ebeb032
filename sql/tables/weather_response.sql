-- One row per forecast month, class, region, variable and lag: how that month's sales respond to weather and billing days.
create table weather_response (
    territory varchar,
    scenario varchar,
    customer_class varchar,
    region varchar,
    month date,
    variable varchar,      -- `hdd`, `cdd` or `billing_days`
    lag_months integer,    -- How many months before `month` the variable is read
    assumed_value double,  -- Its value then in this forecast: °F-days or days
    coefficient double,    -- The response to one more unit
    form varchar           -- `log`: change in log sales per unit; `linear`: MWh per customer per unit
);
