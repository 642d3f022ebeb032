-- One row per territory and scenario that was forecast.
create table territories (
    territory varchar,
    scenario varchar,
    last_actual_month date,  -- The territory's last sales month
    horizon_months integer,  -- Months forecast after it
    timezone varchar,        -- The IANA zone of its days and months
    weather_basis varchar
);
