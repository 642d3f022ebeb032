-- One row per row of the sales input, as read.
create table input_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    cycle varchar,       -- The meter-read cycle, where given
    service varchar,     -- `bundled`, `direct_access`, `cca` or `other`, where given
    provider varchar,    -- Who supplies the energy, where given
    sales_mwh double,    -- Billed sales [MWh]
    customers double,    -- Customers billed [count]
    revenue_usd double,  -- Billed revenue [USD]
    in_fit boolean       -- False where the checks kept the row out of the fits
);
