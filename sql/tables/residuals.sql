-- One row per equation and fitted month.
create table residuals (
    territory varchar,
    scenario varchar,
    equation varchar,     -- Its name in `equations`
    customer_class varchar,
    region varchar,
    explains varchar,     -- `sales`, `customers` or `series`
    month date,
    actual double,        -- The target, in its own units (logged, per customer or differenced)
    fitted double,        -- The equation's value for the target
    residual double,      -- Actual less fitted
    actual_level double,  -- What is explained, untransformed: MWh, customers, or the named series' unit
    fitted_level double   -- The fitted value in the same unit
);
