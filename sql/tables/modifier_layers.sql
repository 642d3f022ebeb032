-- One row per layer: what it is, how it is counted and why it is there.
create table modifier_layers (
    territory varchar,
    scenario varchar,
    layer varchar,     -- The modifier's name in the settings
    position integer,  -- Its place in the settings, from 1
    kind varchar,      -- solar, vehicles, storage, project and so on
    counting varchar,  -- The rule against double counting: new, above_sample, whole, added_back or regressor
    reason varchar,    -- The forecaster's reason for it
    service varchar    -- Who supplies its growth; null where that is divided as its class's sales are
);
