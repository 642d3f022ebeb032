-- One row per equation: what it is, and the statistics of its fit, in the units of its target.
create table equations (
    territory varchar,
    scenario varchar,
    equation varchar,                -- Its name: `residential.sales`, `residential.coast.customers`, or a key of `equations`
    customer_class varchar,          -- NULL for a named equation
    region varchar,                  -- `all` for a class without regions; NULL for a named equation
    explains varchar,                -- `sales`, `customers`, or `series` for a named equation
    kind varchar,                    -- `regression`, `adaptive`, `mean`, `trend`, `share` or `latest`
    method varchar,                  -- How it was estimated, in words
    target varchar,                  -- The dependent variable
    formula varchar,                 -- The terms
    sample_start date,               -- The first month fitted
    sample_end date,                 -- The last month fitted
    observations integer,            -- Months fitted (n)
    parameters double,               -- Degrees of freedom used (k), counting the constant and ARMA terms
    has_constant boolean,            -- Whether the formula has a constant
    model_sum_of_squares double,     -- Total less error sum of squares
    error_sum_of_squares double,     -- Sum of squared residuals (SSE)
    total_sum_of_squares double,     -- About the target's mean
    f_statistic double,              -- That all but the constant are zero; NULL without a constant
    f_p_value double,                -- Probability of a larger F by chance
    r_squared double,                -- About the mean, as EViews and MetrixND always give it
    adjusted_r_squared double,       -- Adjusted for degrees of freedom
    uncentered_r_squared double,     -- About zero, as SAS gives it for an equation without a constant
    root_mse double,                 -- Standard error of the regression: sqrt(SSE / (n - k))
    target_mean double,              -- Mean of the target
    target_sd double,                -- Standard deviation of the target
    log_likelihood double,           -- Gaussian (logL)
    aic double,                      -- -2 logL + 2k, as in statsmodels
    bic double,                      -- -2 logL + k ln n, as in statsmodels
    aic_eviews double,               -- (-2 logL + 2k) / n
    bic_eviews double,               -- (-2 logL + k ln n) / n: the Schwarz criterion
    hannan_quinn_eviews double,      -- (-2 logL + 2k ln ln n) / n
    aic_metrixnd double,             -- ln(SSE / n) + 2k / n
    bic_metrixnd double,             -- ln(SSE / n) + k ln(n) / n
    durbin_watson double,            -- Near 2 when successive residuals are uncorrelated
    ljung_box double,                -- Q statistic of the residuals' autocorrelations
    ljung_box_lags integer,          -- Lags in Q: 24, or a quarter of a short sample
    ljung_box_p_value double,        -- Small when residuals are serially correlated
    skewness double,                 -- Of the residuals
    kurtosis double,                 -- Of the residuals; 3 when normal
    jarque_bera double,              -- Statistic of the residuals' normality
    jarque_bera_p_value double,      -- Small when residuals are not normal
    mean_absolute_deviation double,  -- Mean absolute residual
    mape_pct double                  -- Mean absolute error in percent of the sales, customers or series itself
);
