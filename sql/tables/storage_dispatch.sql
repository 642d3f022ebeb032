-- One row per storage layer, month of the year, day type and hour: how one system runs on a typical day.
create table storage_dispatch (
    territory varchar,
    scenario varchar,
    layer varchar,          -- The modifier's name in the settings
    month_of_year integer,  -- 1 to 12
    day_type varchar,       -- `weekday` or `weekend`
    hour integer,           -- The clock hour that begins, 0 to 23
    usd_per_kwh double,     -- The tariff's price [USD per kWh]
    charge_kw double,       -- Drawn by the battery [kW]
    discharge_kw double     -- Delivered by the battery [kW]
);
