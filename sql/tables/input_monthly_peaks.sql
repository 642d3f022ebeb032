-- One row per month of the monthly peaks input.
create table input_monthly_peaks (
    territory varchar,
    scenario varchar,
    month date,
    peak_mw double,         -- The month's highest load [MW]
    peak_time varchar,      -- The local start of its hour, `YYYY-MM-DD HH:MM`, or only its day, where given
    net_energy_mwh double   -- Net energy for load [MWh], where given
);
