-- One row per territory: the verdict on the forecast and the inputs. Written by `loadbook validate`.
create table validation_status (
    territory varchar,
    scenario varchar,
    months_compared integer,  -- Months in which every class was compared [count]
    mape_pct double,          -- The MAPE of total weather-adjusted sales [%]
    over_threshold boolean,   -- Whether an error is past a limit in the `validation` settings
    stale boolean,            -- Whether the inputs lack what they should have by now
    reason varchar            -- Why; blank when all is well
);
