-- One row per equation, variable and month that its forecast read. With `equations` and `coefficients`, it lets the
-- equation be evaluated later in other weather or on other drivers, without a new fit.
create table equation_variables (
    territory varchar,
    scenario varchar,
    equation varchar,    -- Its name in `equations`
    source varchar,      -- `series` (its own weather, billing days, price or end uses), `driver`, `equation` (another's history and forecast), `definition` or `fit`
    variable varchar,    -- As in a formula. Of source `fit`: the `forecast` before any is held at its `lowest`, the month in which `trend` is 0, and the monthly `pattern` that multiplies the terms
    month date,          -- The first day of the month; null where a row holds for all months
    value double,        -- In the variable's own unit; null for a definition
    definition varchar   -- Of source `definition`: how the variable is made from others
);
