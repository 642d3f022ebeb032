-- One row per forecast month and class: the equations' forecast, before modifiers.
create temp table class_forecast (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    sales_mwh double,
    sales_low_mwh double,
    sales_high_mwh double,
    customers double,
    weather_share double
);
