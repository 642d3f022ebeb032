-- One row per month of history whose net energy is that of the calendar month: what its own weather added to sales.
create temp table calendar_weather (
    territory varchar,
    scenario varchar,
    month date,
    weather_mwh double
);
