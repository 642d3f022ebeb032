-- One row per calendar month and weather case: the highest and lowest hourly load, with losses and modifiers.
create table peak_demand (
    territory varchar,
    scenario varchar,
    month date,
    weather_case varchar,    -- `actual` in history; `1-in-2`, `1-in-5`, `1-in-10` or `1-in-20` in the forecast
    is_forecast boolean,
    peak_mw double,          -- The distribution area's peak, bundled and departed load together [MW]
    bundled_peak_mw double,  -- Bundled customers' expected load at that peak [MW]; in history, estimated from the classes that stayed
    minimum_mw double,       -- The lowest hour's load [MW]; in the forecast it is the 1-in-2 in every case
    peak_hour integer,       -- The local clock hour, 0-23, in which the peak starts or is likeliest to; null if unknown
    weather_basis varchar,
    bundled_own_peak_mw double,     -- Bundled load's own peak, in whichever hour it falls [MW]; in history, null once load has departed
    bundled_own_peak_hour integer   -- Its local clock hour, 0-23; null if unknown
);
