-- One row per month and class: billed sales as delivered by calendar month, before and after the forecast's modifiers.
create table calendar_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    is_forecast boolean,
    billed_mwh double,           -- Sales of the revenue month; in the forecast, before modifiers [MWh]
    unbilled_change_mwh double,  -- Unbilled energy at the month's end less that at its start [MWh]
    calendar_mwh double,         -- Billed sales plus that change [MWh]
    unbilled_mwh double,         -- Energy delivered but not yet billed at the month's end [MWh]
    modifier_mwh double,         -- The sum of the class's layers in `load_modifiers` [MWh]; 0 in history, whose bills hold them
    calendar_after_modifiers_mwh double  -- `calendar_mwh` plus modifiers: the series that goes on from history [MWh]
);

update calendar_sales set modifier_mwh = 0, calendar_after_modifiers_mwh = calendar_mwh;

update calendar_sales as own
set modifier_mwh = retail.modifier_mwh, calendar_after_modifiers_mwh = own.calendar_mwh + retail.modifier_mwh
from retail_sales as retail
where retail.modifier_mwh <> 0
    and (own.territory, own.scenario, own.month, own.customer_class)
        = (retail.territory, retail.scenario, retail.month, retail.customer_class);
