-- One row per forecast month, class and layer: what each modifier adds to the regression to make retail sales.
create table load_modifiers (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    layer varchar,           -- The modifier's name in the settings
    kind varchar,            -- solar, vehicles, storage, project and so on
    energy_mwh double,       -- Added to the regression, at the meter; negative lowers sales [MWh]
    embedded_mwh double,     -- The rest of the layer's impact, which the regression is taken to hold already [MWh]
    peak_only_mw double      -- Added to the month's peak with no energy [MW]
);
