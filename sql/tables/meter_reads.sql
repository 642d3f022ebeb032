-- One row per schedule, region, revenue month and cycle that is read in it. Empty without `billing_cycles`.
create table meter_reads (
    territory varchar,
    scenario varchar,
    schedule varchar,      -- The read schedule; blank where the input names none
    region varchar,
    month date,
    cycle varchar,         -- The read cycle
    read_date date,        -- The last day that the bill covers; an average date is rounded
    billing_days double,   -- Days since the previous read [days]
    is_generated boolean   -- True where `billing_cycles` does not give this read
);
