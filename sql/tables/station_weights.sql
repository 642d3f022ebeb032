-- One row per class, region, year and weather station that counts for it.
create table station_weights (
    territory varchar,
    scenario varchar,
    customer_class varchar,
    region varchar,
    year integer,           -- The calendar year
    station varchar,        -- The weather station
    heating_weight double,  -- Its share of heating degree days, after saturation [0-1]
    cooling_weight double   -- Its share of cooling degree days, after saturation [0-1]
);
