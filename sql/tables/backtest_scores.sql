-- One row per class and year of the horizon: the backtest's errors. Written by `loadbook backtest`.
create table backtest_scores (
    territory varchar,
    scenario varchar,
    customer_class varchar,
    horizon_year integer,          -- 1 for months 1-12 after the origin, 2 for months 13-24, and so on
    weather varchar,               -- `normal` or `observed`: what the forecasts were given
    origins integer,               -- Origins scored [count]
    months integer,                -- Months scored, over all origins [count]
    mape_pct double,               -- Mean absolute error of a month, as a share of its actual sales [%]
    naive_mape_pct double,         -- The same for the seasonal naive forecast [%]
    annual_error_pct double,       -- Mean absolute error of the twelve months' sum [%]; null if no year is whole
    naive_annual_error_pct double, -- The same for the seasonal naive forecast [%]
    bias_pct double,               -- Mean error of a month; above 0 where the forecast was too high [%]
    band_coverage_pct double,      -- Months whose actual sales fell inside the 95% band [%]
    band_width_pct double          -- Mean width of the band, as a share of actual sales [%]
);
