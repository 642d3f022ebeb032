-- One row per month and class that is forecast or validated, where there are `rates` settings: the three rates, or else what moves the
-- average price.
create temp table stated_rates (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    customer_usd_per_month double,
    delivery_usd_per_kwh double,
    supply_usd_per_kwh double,
    price_index double,
    delivery_share double
);
