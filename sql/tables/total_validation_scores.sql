-- One row per territory: the errors of all classes together. Written by `loadbook validate`.
create table total_validation_scores (
    territory varchar,
    scenario varchar,
    months integer,           -- Months compared [count]
    mape_pct double,          -- Mean absolute error, as a share of adjusted sales [%]
    rmse_mwh double,          -- Root mean squared error [MWh]
    annual_error_pct double   -- Forecast over adjusted sales, less one, for the latest twelve months or fewer [%]
);
