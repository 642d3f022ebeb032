-- Fails for each month whose normalised sales differ from those worked out afresh from the published coefficients and
-- degree days. It covers the default equation, and any other whose target and weather terms are of the usual forms.
with moved_terms as (
    select
        territory, scenario, equation, coefficient,
        regexp_matches(lower(term), 'calendar_[hc]dd') as is_calendar,
        regexp_matches(lower(term), '[hc]dd */ *billing_days') as is_per_day,
        regexp_matches(lower(term), '[hc]dd') as is_degree_days,
        -- `lag(hdd / billing_days)^2` becomes `lag(hdd)^2`.
        regexp_replace(regexp_replace(lower(term), ' |calendar_', '', 'g'), '^\(?(\w*\(?[hc]dd)/billing_days(\)|$)', '\1\2') as form
    from coefficients
    where coefficient is not null
        and regexp_matches(lower(term), 'dd|_days|precip|daylight|xheat|xcool|xother|sales_mwh|system_energy|target')
),

usual_equations as (
    select
        territory, scenario, customer_class, region,
        target ilike 'log%' as is_log, target ilike '%customers%' as is_per_customer,
        target ilike '%billing_days%' as is_per_billing_day, if(target like '%1000%', 1000, 1) as scale,
        coalesce(bool_or(is_per_day), false) as has_terms_per_day, coalesce(bool_or(form like 'lag%'), false) as has_lags,
        sum(if(form = 'hdd', coefficient, 0)) as heat, sum(if(form in ('hdd^2', 'hdd)^2'), coefficient, 0)) as heat_squared,
        sum(if(form = 'cdd', coefficient, 0)) as cool, sum(if(form in ('cdd^2', 'cdd)^2'), coefficient, 0)) as cool_squared,
        sum(if(form = 'lag(hdd)', coefficient, 0)) as late_heat, sum(if(form = 'lag(hdd)^2', coefficient, 0)) as late_heat_squared,
        sum(if(form = 'lag(cdd)', coefficient, 0)) as late_cool, sum(if(form = 'lag(cdd)^2', coefficient, 0)) as late_cool_squared,
        sum(if(form = 'billing_days', coefficient, 0)) as per_day, sum(if(form = 'log(billing_days)', coefficient, 0)) as per_log_day
    from equations
    left join moved_terms using (territory, scenario, equation)
    where explains = 'sales' and kind in ('regression', 'adaptive')
        and regexp_full_match(replace(lower(target), ' ', ''), '(log\()?(1000\*)?sales_mwh(/customers)?(/billing_days)?\)?')
    group by territory, scenario, customer_class, region, target
    having count(form) = count(*) filter (
            regexp_full_match(form, '[hc]dd(\)?\^2)?|lag\([hc]dd\)(\^2)?|billing_days|log\(billing_days\)')
        )
        and count(distinct (is_calendar, is_per_day)) filter (is_degree_days) <= 1
),

-- Each list holds three cases: as billed, in normal weather, and in normal weather on normal days.
cases as (
    select
        sheet.*, usual_equations.* exclude (territory, scenario, customer_class, region),
        [billing_days, billing_days, normal_billing_days] as days,
        [[hdd, normal_hdd, normal_reads_hdd][i] / if(has_terms_per_day, days[i], 1) for i in [1, 2, 3]] as h,
        [[cdd, normal_cdd, normal_reads_cdd][i] / if(has_terms_per_day, days[i], 1) for i in [1, 2, 3]] as c
    from normalised_regional_sales as sheet
    join usual_equations using (territory, scenario, customer_class, region)
    where billing_days > 0 and normal_billing_days > 0
),

targets as (
    select
        this.*,
        [if(this.is_per_customer, this.customers, 1) * if(this.is_per_billing_day, d, 1) / this.scale for d in this.days] as unit,
        [
            this.heat * this.h[i] + this.heat_squared * this.h[i] ^ 2 + this.cool * this.c[i] + this.cool_squared * this.c[i] ^ 2
            + this.per_day * this.days[i] + this.per_log_day * ln(this.days[i])
            + if(
                this.has_lags,
                this.late_heat * earlier.h[i] + this.late_heat_squared * earlier.h[i] ^ 2
                + this.late_cool * earlier.c[i] + this.late_cool_squared * earlier.c[i] ^ 2,
                0
            )
            for i in [1, 2, 3]
        ] as target
    from cases as this
    left join (select territory, scenario, customer_class, region, month, h, c from cases) as earlier
        on (earlier.territory, earlier.scenario, earlier.customer_class, earlier.region, earlier.month + interval 1 month)
            = (this.territory, this.scenario, this.customer_class, this.region, this.month)
),

worked_out as (
    select
        *, sales_mwh + added_back_mwh as explained_mwh,
        [
            unit[i] * if(
                is_log, explained_mwh / unit[1] * exp(target[i] - target[1]), explained_mwh / unit[1] + target[i] - target[1]
            )
            for i in [2, 3]
        ] as normal_mwh
    from targets
    where sales_mwh + added_back_mwh > 0 and unit[1] > 0
)

select
    territory, scenario, month, customer_class, region, weather_mwh, billing_days_mwh,
    explained_mwh - normal_mwh[1] as expected_weather_mwh, normal_mwh[1] - normal_mwh[2] as expected_billing_days_mwh
from worked_out
where abs(weather_mwh - expected_weather_mwh) + abs(billing_days_mwh - expected_billing_days_mwh) > 1e-6 * explained_mwh + 1e-5
