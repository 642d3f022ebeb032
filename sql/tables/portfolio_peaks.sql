-- One row per member, forecast month and weather case. The members' coincident peaks add up to the portfolio's peak.
create table portfolio_peaks (
    territory varchar,
    scenario varchar,
    month date,
    weather_case varchar,       -- `1-in-2`, `1-in-5`, `1-in-10` or `1-in-20`
    coincident_peak_mw double,  -- The member's load in the hour of the portfolio's peak [MW]
    own_peak_mw double          -- Its own peak, as in `peak_demand` [MW]
);
