-- One row per meter read of the billing-cycle input.
create table input_billing_cycles (
    territory varchar,
    scenario varchar,
    month date,
    cycle varchar,     -- The meter-read cycle
    region varchar,    -- The region that the read is for, where given
    schedule varchar,  -- The read schedule, where given
    read_date date,    -- The last day that the bill covers
    customers double   -- Customers read [count], where given
);
