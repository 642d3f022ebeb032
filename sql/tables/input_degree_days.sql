-- One row per month of the degree-day input.
create table input_degree_days (
    territory varchar,
    scenario varchar,
    month date,
    hdd double,  -- Heating degree days [°F-day]
    cdd double   -- Cooling degree days [°F-day]
);
