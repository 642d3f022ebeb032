-- One row per fiscal year and weather case: `annual_peak` for the years that start in `fiscal_year_start`.
create table fiscal_year_peak (
    territory varchar,
    scenario varchar,
    year integer,            -- The calendar year in which the fiscal year ends
    weather_case varchar,    -- `actual` in history; `1-in-N` in the forecast
    is_forecast boolean,
    is_partial boolean,      -- Whether the row covers fewer than twelve months, and so may miss the year's peak
    peak_mw double,          -- The distribution area's peak [MW]; if simulated, above that of any one month
    summer_peak_mw double,   -- The peak of the year's summer months [MW]
    winter_peak_mw double,   -- The peak of the year's winter months [MW]
    bundled_peak_mw double,  -- Bundled customers' load in the hour of `peak_mw` [MW]
    peak_month integer,      -- The month, 1-12, in which the peak fell or is likeliest to
    peak_hour integer,       -- The local clock hour, 0-23, in which it starts or is likeliest to; null if unknown
    weather_basis varchar,
    bundled_own_peak_mw double,     -- Bundled load's own peak, in whichever hour it falls [MW]
    bundled_own_peak_month integer, -- Its month, 1-12
    bundled_own_peak_hour integer   -- Its local clock hour, 0-23; null if unknown
);
