-- One row per forecast year, class and percentile: how the same futures spread around `annual_sales`.
create table class_ranges (
    territory varchar,
    scenario varchar,
    year integer,        -- The calendar year: the same months as in `annual_sales`, of which recorded ones are certain
    customer_class varchar,
    percentile integer,  -- 5, 10, 25, 50, 75, 90 or 95. The classes' percentiles do not add up to the total's
    sales_mwh double     -- That percent of the futures have billed retail sales below this [MWh]
);
