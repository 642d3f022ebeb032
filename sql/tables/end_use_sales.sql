-- One row per month, class, region and end use of an SAE equation. A month's rows add up to its sales before modifiers.
create table end_use_sales (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    region varchar,
    is_forecast boolean,
    end_use varchar,        -- As in `end_uses`, or `unallocated` for the constant, other terms and the residual
    end_use_group varchar,  -- `heating`, `cooling`, `other` or `unallocated`
    sales_mwh double        -- MWh; `unallocated` may be negative
);
