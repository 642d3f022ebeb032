-- Puts dollars on `forecast_validation`, from `forecast_prices` under today's names of the territories. A class takes the
-- first price that it has: the forecast's own, today's `rates`, its average before the forecast, or the month's own.
create temp table variance_prices as
select
    territory, month, customer_class,
    case
        when stored.delivery_usd_per_kwh is not null then 'forecast'
        when stated.delivery_usd_per_kwh is not null then 'the rates in loadbook.yaml'
        when average_bundled is not null then 'the average price of the twelve months before the forecast'
        when actual_usd / actual_mwh > 0 and actual_mwh > 0 then 'each month''s billed price'
    end as basis,
    coalesce(if(is_delivery_assumed, delivery_share, null) * average_bundled, average_delivery) as delivery_price,
    coalesce(stored.customer_usd_per_month, stated.customer_usd_per_month, 0) as usd_per_customer,
    coalesce(
        1000 * (stored.delivery_usd_per_kwh + bundled_share * stored.supply_usd_per_kwh),
        1000 * (stated.delivery_usd_per_kwh + bundled_share * stated.supply_usd_per_kwh),
        1000 * (delivery_price + bundled_share * (average_bundled - delivery_price)),
        actual_usd / actual_mwh
    ) as usd_per_mwh
from forecast_validation
join (select * replace (month::date as month) from forecast_prices) as stored using (territory, month, customer_class)
left join stated_rates as stated using (territory, month, customer_class)
where basis is not null;

update forecast_validation as own
set
    forecast_usd = usd_per_mwh * forecast_mwh + usd_per_customer * coalesce(forecast_customers, 0),
    weather_usd = usd_per_mwh * weather_mwh,
    billing_days_usd = usd_per_mwh * billing_days_mwh,
    customers_usd = usd_per_mwh * customers_mwh
        + if(forecast_customers > 0, usd_per_customer * coalesce(actual_customers - forecast_customers, 0), 0),
    use_per_customer_usd = usd_per_mwh * use_per_customer_mwh
from variance_prices as prices
where (own.territory, own.month, own.customer_class) = (prices.territory, prices.month, prices.customer_class);

update forecast_validation
set
    variance_usd = weather_usd + billing_days_usd + customers_usd + use_per_customer_usd,
    price_usd = actual_usd - forecast_usd - (weather_usd + billing_days_usd + customers_usd + use_per_customer_usd);

insert into findings by name
select
    territory, 'base' as scenario, 'validation' as flow, 'record validation' as step, 'note' as severity,
    'variances_priced_afterwards' as code, '' as subject,
    string_agg(distinct customer_class, ', ' order by customer_class) as evidence,
    'The forecast has no revenue for these classes, so their variances are priced at ' || basis || '.' as message
from variance_prices
where basis <> 'forecast'
group by territory, basis
order by territory, basis;
