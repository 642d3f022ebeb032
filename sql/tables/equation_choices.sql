-- One row per equation and thing that its method decided automatically.
create table equation_choices (
    territory varchar,
    scenario varchar,
    equation varchar,  -- Its name in `equations`
    customer_class varchar,
    region varchar,
    choice varchar,    -- What was decided
    value varchar      -- The decision
);
