-- One row per month and class: billed sales as delivered by calendar month. The forecast is before modifiers.
create table calendar_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    is_forecast boolean,
    billed_mwh double,           -- Sales of the revenue month [MWh]
    unbilled_change_mwh double,  -- Unbilled energy at the month's end less that at its start [MWh]
    calendar_mwh double,         -- Billed sales plus that change [MWh]
    unbilled_mwh double          -- Energy delivered but not yet billed at the month's end [MWh]
);
