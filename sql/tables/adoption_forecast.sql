-- One row per month and solar, vehicle or storage layer: cumulative adoption, before the layer's `scale`.
create table adoption_forecast (
    territory varchar,
    scenario varchar,
    month date,
    layer varchar,        -- The modifier's name in the settings
    is_forecast boolean,  -- False up to the last record of adoption
    units double,         -- Systems or vehicles at the end of the month
    fitted_units double,  -- In history: the model's value, from the record about a year before
    market_units double,  -- Market potential [systems or vehicles]
    capacity_mw double    -- Installed capacity of solar or storage [MW]
);
