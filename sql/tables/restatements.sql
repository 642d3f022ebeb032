-- One row per input value that has changed since the forecast was made. Written by `loadbook validate`.
create table restatements (
    territory varchar,
    scenario varchar,
    input varchar,           -- The input, such as `sales` or `drivers`
    key varchar,             -- The class, region, cycle, station or series
    period_start timestamp,  -- The start of the month, day or period; for an hour, in UTC
    field varchar,           -- The column that changed; `read_day` is a read's day of its revenue month
    old_value double,        -- As the forecast knew it [the field's unit]; null if it was added
    new_value double         -- As it is now [the field's unit]; null if it was removed
);
