-- One row per term of each least squares equation for peaks or hours.
create table peak_coefficients (
    territory varchar,
    scenario varchar,
    equation varchar,       -- `temperature_response` (daily peak), `energy_regression` or `linear_regression` (hours)
    position integer,       -- The term's place in the equation, from 0
    term varchar,           -- The variable, temperature segment or dummy
    coefficient double,     -- MW per unit of the term
    standard_error double,  -- Classical, so too small where errors run in streaks
    t_statistic double,     -- The coefficient over its standard error
    r_squared double,       -- Of the whole equation
    observations integer    -- Of the whole equation
);
