-- One row per month, class, service and provider: retail sales that the utility delivers and others supply.
create table departing_load (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    service varchar,   -- `direct_access`, `cca` (community choice) or `other`
    provider varchar,  -- Who supplies it; empty where the sales do not say
    is_forecast boolean,
    sales_mwh double,  -- Billed sales, after modifiers [MWh]
    customers double   -- Accounts
);
