-- One row per revenue month and class, in each territory that has rates or billed revenue: revenue as billed, then the
-- forecast after modifiers and departures. Money is nominal, and null where a class has no price.
create table revenue (
    territory varchar,
    scenario varchar,
    month date,
    customer_class varchar,
    is_forecast boolean,
    basis varchar,                  -- `billed`; in the forecast `stated_rates` or `average_price`; null with no price
    sales_mwh double,               -- Retail sales [MWh]
    bundled_mwh double,             -- The part that the utility supplies [MWh]
    customers double,               -- Customers, bundled or not [count]
    revenue_usd double,             -- In the forecast, the sum of the next three columns [USD]
    customer_usd double,            -- Fixed charges [USD]; 0 under an average price, which holds them
    delivery_usd double,            -- For the delivery of all retail sales [USD]
    supply_usd double,              -- For the energy of bundled sales [USD]
    customer_usd_per_month double,  -- The fixed charge in force [USD a month]
    delivery_usd_per_kwh double,    -- The delivery rate in force [USD per kWh]
    supply_usd_per_kwh double,      -- The supply rate in force [USD per kWh]
    weather_basis varchar
);

insert into revenue by name
with billed as (
    select territory, month, customer_class, sum(revenue_usd order by revenue_usd) as billed_usd
    from input_sales
    group by territory, month, customer_class
),

priced as (
    select territory from billed where billed_usd <> 0
    union
    select territory from stated_rates where delivery_usd_per_kwh is not null
),

rates as (
    select
        territory, scenario, month, customer_class,
        coalesce(price_index, 1) * average.bundled_usd_per_kwh as average_bundled,
        coalesce(
            if(is_delivery_assumed, delivery_share, null) * average_bundled,
            coalesce(price_index, 1) * average.delivery_usd_per_kwh
        ) as average_delivery,
        case
            when stated.delivery_usd_per_kwh is not null then 'stated_rates'
            when average_bundled is not null then 'average_price'
        end as basis,
        coalesce(stated.customer_usd_per_month, 0 * average_bundled) as customer_rate,
        coalesce(stated.delivery_usd_per_kwh, average_delivery) as delivery_rate,
        coalesce(stated.supply_usd_per_kwh, average_bundled - average_delivery) as supply_rate
    from class_forecast
    left join stated_rates as stated using (territory, scenario, month, customer_class)
    left join (select * exclude (scenario) from average_prices) as average using (territory, customer_class)
)

select
    territory, scenario, month, customer_class, is_forecast, retail.weather_basis, sales_mwh, bundled_mwh, customers,
    if(billed_usd is null, rates.basis, 'billed') as basis,
    customer_rate as customer_usd_per_month, delivery_rate as delivery_usd_per_kwh, supply_rate as supply_usd_per_kwh,
    customer_rate * customers as customer_usd,
    1000 * delivery_rate * sales_mwh as delivery_usd,
    1000 * supply_rate * bundled_mwh as supply_usd,
    coalesce(billed_usd, customer_usd + delivery_usd + supply_usd) as revenue_usd
from retail_sales as retail
join bundled_sales using (territory, scenario, month, customer_class, is_forecast)
left join (select *, false as is_forecast from billed) using (territory, month, customer_class, is_forecast)
left join rates using (territory, scenario, month, customer_class)
where territory in (from priced)
order by territory, scenario, month, customer_class;

-- What was assumed. A scenario keeps only the findings that the base does not have.
insert into findings by name
with classes as (
    select
        territory, scenario, customer_class, any_value(basis) as basis,
        sum(sales_mwh) > 0 as has_sales, max(sales_mwh - bundled_mwh) > 0 as has_departed, max(customers) > 0 as has_customers,
        max(revenue.customer_usd_per_month) > 0 as has_fixed_charge, any_value(delivery_share) as delivery_share,
        sum(customer_usd + 1000 * (revenue.delivery_usd_per_kwh + revenue.supply_usd_per_kwh) * sales_mwh) filter (is_first_year)
            / nullif(1000 * sum(sales_mwh) filter (is_first_year), 0) as first_year_usd_per_kwh
    from (select *, month <= last_actual_month + interval 12 month as is_first_year from revenue join territories using (territory, scenario)) as revenue
    left join stated_rates using (territory, scenario, month, customer_class)
    where is_forecast
    group by territory, scenario, customer_class
),

priced as (
    from classes left join (select * exclude (scenario) from average_prices) using (territory, customer_class)
),

-- Fixed charges are spread over the class's mean sales, so that only a change of rate moves the price.
prices as (
    select
        territory, scenario, customer_class, month,
        delivery_usd_per_kwh + supply_usd_per_kwh
            + coalesce(customer_usd_per_month * sum(customers) over own / nullif(1000 * sum(sales_mwh) over own, 0), 0) as usd_per_kwh
    from revenue
    where basis = 'stated_rates'
    window own as (partition by territory, scenario, customer_class)
),

steps as (
    select *, lag(usd_per_kwh) over (partition by territory, scenario, customer_class order by month) as before_usd_per_kwh
    from prices
),

found as (
    select
        territory, scenario, 'note' as severity, 'revenue_at_average_price' as code, '' as subject,
        'No rates are stated for these classes, so their revenue is forecast at the average price of their latest twelve months with revenue. '
            || 'Where departed customers'' bills do not show what delivery costs, it is `rates.delivery_share` of that price, or half.' as message,
        string_agg(
            format('{}: {:.2f} cents per kWh to {}', customer_class, 100 * bundled_usd_per_kwh, strftime(last_month, '%Y-%m')),
            '; ' order by customer_class
        ) as evidence
    from priced
    where basis = 'average_price'
    group by territory, scenario
    union all
    select
        territory, scenario, 'warning', 'delivery_share_assumed', '',
        'Departed customers pay for delivery only, and their bills do not show its price. It is taken to be half of the bundled price. '
            || 'State `rates.delivery_share`, or the rates.',
        string_agg(customer_class, ', ' order by customer_class)
    from priced
    where basis = 'average_price' and has_departed and is_delivery_assumed and delivery_share is null
    group by territory, scenario
    union all
    select
        territory, scenario, 'warning', 'revenue_not_forecast', '',
        'These classes have neither rates nor billed revenue, so the forecast of revenue leaves them out. State theirs under `rates.classes`.',
        string_agg(customer_class, ', ' order by customer_class)
    from priced
    where basis is null and has_sales
    group by territory, scenario
    union all
    select
        territory, scenario, 'note', 'revenue_not_forecast', '',
        'The sales have no `revenue_usd` and no `rates` are stated, so revenue is not forecast.', ''
    from territories
    anti join classes using (territory, scenario)
    union all
    select
        territory, scenario, 'warning', 'rates_differ_from_bills', customer_class,
        'Its stated rates come to a bundled price that is over a quarter from what it was last billed. Check their units, and that none is left out.',
        format('{:.2f} cents per kWh in the first year; {:.2f} billed', 100 * first_year_usd_per_kwh, 100 * bundled_usd_per_kwh)
    from priced
    where basis = 'stated_rates' and abs(first_year_usd_per_kwh / bundled_usd_per_kwh - 1) > 0.25
    union all
    select
        territory, scenario, 'warning', 'rates_step', customer_class,
        'Its stated rates move its bundled price by over a quarter in one month. Check their digits and their dates.',
        format(
            'from {:.2f} to {:.2f} cents per kWh in {}',
            100 * arg_min(before_usd_per_kwh, month), 100 * arg_min(usd_per_kwh, month), strftime(min(month), '%Y-%m')
        )
    from steps
    where abs(usd_per_kwh - before_usd_per_kwh) > 0.25 * before_usd_per_kwh
    group by territory, scenario, customer_class
    union all
    select
        territory, scenario, 'warning', 'fixed_charge_without_customers', customer_class,
        'It has a charge for each customer and no count of customers, so that charge brings no revenue. Add `customers` to the sales.', ''
    from priced
    where has_fixed_charge and has_sales and not has_customers
)

select *, 'forecast' as flow, 'price the forecast' as step
from found as own
where scenario = 'base' or not exists (
    from found as base
    where base.scenario = 'base'
        and (base.territory, base.code, base.subject, base.evidence) = (own.territory, own.code, own.subject, own.evidence)
)
order by territory, scenario <> 'base', scenario, code, subject;
