-- One row per request in the `large_loads` input: what is expected of it.
create table large_load_projects (
    territory varchar,
    scenario varchar,
    project varchar,         -- Its name in the queue
    stage varchar,           -- inquiry, study, agreement, construction, in_service, withdrawn, or a stage in the settings
    stage_as_given varchar,  -- The stage as the queue spells it
    customer_class varchar,
    service varchar,         -- Who would supply it
    site varchar,            -- Its site; null if it names none
    counted_as varchar,      -- The request that is counted for its site: itself if withdrawn, or if none is likelier or larger
    requested_mw double,     -- The demand that was requested [MW]
    in_service_mw double,    -- Demand that is in the bills already [MW]; on one row of a site
    utilisation double,      -- Its full demand over `requested_mw` [0-1]
    added_mw double,         -- Demand that is still to come if it is built [MW]; 0 if another request is counted for it
    probability double,      -- The chance that it is built [0-1]
    load_factor double,      -- Mean demand over full demand [0-1]
    flexible_share double,   -- The share of its added load that comes off the year's highest hours [0-1]
    requested_start date,    -- The month that was requested; null if there is none
    expected_start date,     -- The month of the first step of `added_mw`; null if there is none
    ramp_months integer      -- Months of equal steps in which `added_mw` comes [count]
);
