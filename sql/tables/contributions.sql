-- One row per equation, fitted or forecast month, and term. A month's rows add up to the fitted or forecast target.
create table contributions (
    territory varchar,
    scenario varchar,
    equation varchar,     -- Its name in `equations`
    customer_class varchar,
    region varchar,
    month date,
    is_forecast boolean,
    term varchar,         -- As written (`months` is one term), or a part of the method, such as `level` or `ARMA errors`
    contribution double   -- Coefficient times value, in the units of the equation's target
);
