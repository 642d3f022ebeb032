-- One row per forecast month, class and region: the equations' forecast, before modifiers.
create temp table region_forecast (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    sales_mwh double,
    customers double
);
