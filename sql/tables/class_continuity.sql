-- One row per class: its first forecast year beside its recent history, like for like. Each is in normal weather, before
-- modifiers and departures, and so with the layers that were `added_back`.
create table class_continuity (
    territory varchar,
    scenario varchar,
    customer_class varchar,
    months integer,         -- Months of the year that both the forecast and the history have [count]
    forecast_mwh double,    -- The equations' forecast of those months [MWh]
    last_year_mwh double,   -- The same months of the last twelve [MWh]
    last_three_mwh double   -- The same months at the level of the last three, by the class's usual seasons [MWh]
);

insert into class_continuity by name
with billed as (
    select
        territory, scenario, customer_class, month, date_diff('month', month, last_actual_month) as months_ago,
        sum(normalised_mwh + added_back_mwh order by region) as mwh
    from normalised_regional_sales
    join territories using (territory, scenario)
    where month > last_actual_month - interval 39 month
    group by territory, scenario, customer_class, month, last_actual_month
),

spans as (
    select
        territory, scenario, customer_class, min(months_ago) as newest, max(months_ago) as oldest,
        max(max(months_ago)) over (partition by territory, scenario) as territory_oldest
    from billed
    group by territory, scenario, customer_class
),

-- A class sold nothing before its first bill and after its last. A gap, or a month that is partly billed, is unknown.
history as (
    select
        territory, scenario, customer_class, months_ago, (12 - months_ago % 12) as months_ahead,
        months_ago <= oldest as has_started, case when months_ago between newest and oldest then mwh else 0 end as mwh
    from (select *, unnest(range(territory_oldest + 1)) as months_ago from spans)
    left join (
        from billed anti join (from input_sales where not in_fit) using (territory, customer_class, month)
    ) using (territory, scenario, customer_class, months_ago)
),

months_of_year as (
    select
        territory, scenario, customer_class, months_ahead,
        arg_min(mwh, months_ago) filter (months_ago < 24 and mwh is not null) as last_year_mwh,
        max(mwh) filter (months_ago < 3) as recent_mwh,
        median(mwh) filter (months_ago >= 3 and has_started) as usual_mwh
    from history
    group by territory, scenario, customer_class, months_ahead
),

-- Materialized, or DuckDB may first pair every month of sales with every month of weather.
slopes as materialized (
    select
        territory, scenario, customer_class, region, month, variable, lag_months, assumed_value,
        (month - to_months(lag_months))::date as read_month,
        coefficient * if(form = 'log', sales.sales_mwh, sales.customers) as mwh_per_unit
    from weather_response
    join territories using (territory, scenario)
    join region_forecast as sales using (territory, scenario, customer_class, region, month)
    where month <= last_actual_month + interval 12 month
),

-- The forecast may hold recorded weather: all of it with `--weather observed`, and else in its first bills.
weather as (
    select
        territory, scenario, customer_class, month,
        sum(
            mwh_per_unit * (
                assumed_value - case variable when 'hdd' then normal_hdd when 'cdd' then normal_cdd else normal_billing_days end
            )
            order by region, variable, lag_months
        ) as weather_mwh
    from slopes
    join (select * exclude (month), month as read_month from monthly_weather)
        using (territory, scenario, customer_class, region, read_month)
    group by territory, scenario, customer_class, month
),

forecast as (
    select
        territory, scenario, customer_class, date_diff('month', last_actual_month, month) as months_ahead,
        sales_mwh - coalesce(weather_mwh, 0) as forecast_mwh
    from class_forecast
    join territories using (territory, scenario)
    left join weather using (territory, scenario, customer_class, month)
    where month <= last_actual_month + interval 12 month
),

classes as (
    select
        territory, scenario, customer_class, count(*) filter (is_compared) as months,
        sum(forecast_mwh order by months_ahead) filter (is_compared) as forecast_mwh,
        sum(last_year_mwh order by months_ahead) filter (is_compared) as last_year_mwh,
        avg(recent_mwh order by months_ahead) as recent_mwh,
        avg(usual_mwh order by months_ahead) filter (recent_mwh is not null) as usual_recent_mwh,
        avg(usual_mwh order by months_ahead) filter (is_compared) as usual_compared_mwh,
        avg(usual_mwh order by months_ahead) / 3 as off_season_mwh
    from (
        select *, forecast_mwh + last_year_mwh is not null as is_compared
        from months_of_year
        left join forecast using (territory, scenario, customer_class, months_ahead)
    )
    group by territory, scenario, customer_class
)

select
    territory, scenario, customer_class, months, forecast_mwh, last_year_mwh,
    case
        when usual_recent_mwh > off_season_mwh and off_season_mwh > 0 and usual_compared_mwh is not null
            then months * recent_mwh * usual_compared_mwh / usual_recent_mwh
        -- Months out of season say nothing of the level.
        when recent_mwh is null or (usual_recent_mwh <= off_season_mwh and recent_mwh <= off_season_mwh) then last_year_mwh
        else months * recent_mwh
    end as last_three_mwh
from classes
where months > 0
order by territory, scenario, customer_class;
