-- One row per class: what turns its forecast sales into net energy for load.
create table loss_factors (
    territory varchar,
    scenario varchar,
    customer_class varchar,
    method varchar,                -- `hourly_model`, `ratio`, `curve` or `top_down`
    sales_factor double,           -- Net energy per MWh of calendar sales, adjustments and added-back layers; null under `curve`
    modifier_factor double,        -- Net energy per MWh of any other modifier: physical losses alone; null with a loss curve
    curve_no_load_mw double,       -- With a loss curve: losses that do not depend on load [MW]
    curve_share double,            -- Its linear term, plus transmission losses and unaccounted energy [share of load]
    curve_quadratic_per_mw double  -- Its quadratic term [MW per squared MW]
);
