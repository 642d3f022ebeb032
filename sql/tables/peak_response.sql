-- One row per recent working day: its peak against its temperature. Summer only, where this equation makes the peak.
create table peak_response (
    territory varchar,
    scenario varchar,
    date date,             -- The local date
    temperature_f double,  -- The day's temperature, as `peak.response.temperature` measures it [°F]
    peak_mw double,        -- The day's recorded peak [MW]
    fitted_mw double,      -- The equation's peak for the day, with its year and month effects [MW]
    curve_mw double        -- The response at this temperature in the latest year and the peak month: the curve [MW]
);
