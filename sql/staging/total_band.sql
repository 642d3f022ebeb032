-- One row per forecast month: the 95% band of all classes together, before modifiers.
create temp table total_band (
    territory varchar,
    scenario varchar,
    month date,
    sales_low_mwh double,
    sales_high_mwh double
);
