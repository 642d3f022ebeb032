-- One row per member, forecast year and weather case. The members' coincident peaks add up to the portfolio's peak.
create table annual_portfolio_peaks (
    territory varchar,
    scenario varchar,
    year integer,               -- The calendar year
    weather_case varchar,       -- `1-in-2`, `1-in-5`, `1-in-10` or `1-in-20`
    is_partial boolean,         -- Whether the row covers fewer than twelve months, and so may miss the year's peak
    coincident_peak_mw double,  -- The member's load in the hour of the portfolio's peak [MW]
    own_peak_mw double          -- Its own peak, as in `annual_peak` [MW]
);
