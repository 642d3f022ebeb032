-- One row per equation and term.
create table coefficients (
    territory varchar,
    scenario varchar,
    equation varchar,       -- Its name in `equations`
    customer_class varchar,
    region varchar,
    position integer,       -- The term's place in the equation, from 1
    term varchar,           -- As written; `constant`, `jan` and `AR(1)` are terms too
    coefficient double,     -- Units of the target per unit of the term; NULL if the term was dropped
    standard_error double,  -- Of the kind named in the equation's method
    t_statistic double,     -- Coefficient over standard error
    p_value double,         -- Two-sided
    term_mean double,       -- The term's mean in the sample
    elasticity double       -- Percent change in what is explained for 1% more, at the means; NULL for dummies and trends
);
