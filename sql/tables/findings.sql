-- One row per thing that a run filled, dropped, assumed, substituted or thought odd.
create table findings (
    territory varchar,
    scenario varchar,
    flow varchar,      -- `forecast`, `validation` or `backtest`
    step varchar,      -- The step that found it
    severity varchar,  -- `warning` asks for a look; `note` records an ordinary choice
    code varchar,      -- A stable name for the kind of finding
    subject varchar,   -- The class, station, series or equation that it is about
    message varchar,   -- What was seen and what was done
    evidence varchar,  -- The rows, dates or values behind it
    size_pct double    -- How far it could move the forecast, up or down [% of the territory's sales]; null if unknown
);
