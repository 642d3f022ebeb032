# Southern California Edison's method, on a synthetic utility: every number and name here was made up by `loadbook demo`.
# Least squares for use per customer or per square foot and for new customers; then the modifiers; then departing load.
# SCE's own tables are in queries/. Print one with:  loadbook query FOLDER - < FOLDER/queries/retail_sales.sql

name: SCE's method (synthetic utility)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 144

# Degree days are taken from the weighted temperature of ten stations. The forecast has the mean of 30 years.
weather:
  heating_base_f: 65
  cooling_base_f: 70
  weighting: temperature
  normal: {years: 30}
  weights: &customers
    {Gull Point: 0.11, Harbor: 0.09, Downtown: 0.20, Airport: 0.17, Orchard: 0.15, Cotton Flat: 0.12, Oak Ridge: 0.06,
     Pine Summit: 0.02, Dry Lake: 0.05, Mesa: 0.03}

drivers:
  series:
    runoff: {extend: normal}  # Like the rain, it returns to normal.
  derived:
    # The vendor forecasts the valley as one. Its output is divided by each county's jobs, at their ten-year growth.
    north_valley_gdp: {kind: split, of: valley_gdp, part: north_valley_jobs, others: [south_valley_jobs]}
    south_valley_gdp: {kind: split, of: valley_gdp, part: south_valley_jobs, others: [north_valley_jobs]}
    area_starts:              # Starts are at annual rates.
      kind: sum
      of: {coast_starts: 1, metro_starts: 1, north_valley_starts: 1, south_valley_starts: 1, foothills_starts: 1,
           desert_starts: 1}

class_defaults:
  price: {deflator: cpi}      # `real_price` is revenue over sales, in constant cents per kWh.

# `loadbook fit FOLDER residential.coast` prints one equation's statistics. Dummies mark billing irregularities.
classes:
  # Each region has its own stations, homes, output and housing starts, and its own lags.
  residential:
    regions:
      coast:
        weather: {weights: {Gull Point: 0.6, Harbor: 0.4}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * coast_home_sqft + hdd * season(nov, mar) * coast_home_sqft
            + total_billing_days + lag(log(coast_gdp), 24) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: lag(coast_starts, 12) + dummy(2017-07) + dummy(2017-08) + months
      metro:
        weather: {weights: {Downtown: 0.6, Airport: 0.4}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * metro_home_sqft + hdd * season(nov, mar) * metro_home_sqft
            + total_billing_days + lag(log(metro_gdp), 24) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: metro_starts + dummy(2017-07) + dummy(2017-08) + months
      north_valley:
        weather: {weights: {Orchard: 0.7, Airport: 0.3}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * north_valley_home_sqft + hdd * season(nov, mar) * north_valley_home_sqft
            + total_billing_days + lag(log(north_valley_gdp), 6) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: lag(north_valley_starts, 3) + dummy(2017-07) + dummy(2017-08) + months
      south_valley:
        weather: {weights: {Cotton Flat: 0.7, Orchard: 0.3}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * south_valley_home_sqft + hdd * season(nov, mar) * south_valley_home_sqft
            + total_billing_days + lag(log(south_valley_gdp), 3) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: lag(south_valley_starts, 3) + dummy(2017-07) + dummy(2017-08) + months
      foothills:
        weather: {weights: {Oak Ridge: 0.7, Pine Summit: 0.3}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * foothills_home_sqft + hdd * season(nov, mar) * foothills_home_sqft
            + total_billing_days + lag(log(foothills_gdp), 24) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: lag(foothills_starts, 12) + dummy(2017-07) + dummy(2017-08) + months
      desert:
        weather: {weights: {Dry Lake: 0.6, Mesa: 0.4}}
        sales:
          target: sales_mwh / customers
          formula: >
            cdd * season(apr, oct) * desert_home_sqft + hdd * season(nov, mar) * desert_home_sqft
            + total_billing_days + lag(log(desert_gdp), 3) + real_price + cooling_efficiency + dummy(2018-08) + months
        customers:
          target: diff(customers)
          formula: lag(desert_starts, 3) + dummy(2017-07) + dummy(2017-08) + months

  commercial:
    weather:                  # Its weights follow the customers inland.
      weights: {<<: *customers, Downtown: {2011: 0.20, 2037: 0.16}, Dry Lake: {2011: 0.05, 2037: 0.09}}
    sales:
      target: sales_mwh / customers
      formula: >
        cdd * season(may, oct) * commercial_size_sqft + total_billing_days + lag(log(real_gdp), 3)
        + cooling_efficiency + dummy(2018-08) + months
    customers:
      target: diff(customers)
      formula: diff(residential.customers) + months

  industrial:
    sales:
      target: sales_mwh / industrial_floorspace_ksqft  # kWh per square foot
      formula: >
        cdd * season(may, oct) + total_billing_days + lag(real_price, 15) + trend
        + self_generation_mwh / industrial_floorspace_ksqft + months
    customers:
      target: diff(customers)
      formula: lag(diff(manufacturing_employment), 12) + trend(flat=2018-09) + months

  public_authority:
    sales:
      target: sales_mwh / government_floorspace_ksqft
      formula: >
        cdd + cooling_efficiency + lag(real_price, 18) + lag(log(government_employment), 9) + total_billing_days
        + lighting_efficiency + months
    customers:
      target: diff(customers)
      formula: lag(diff(manufacturing_employment), 3) + months

  agriculture:
    sales:
      target: sales_mwh / customers
      formula: >                # The dummy is a drought.
        total_billing_days + lag(precip_in, 9) + lag(log(real_gdp), 3) + runoff + dummy(2012-01, 2017-12) + months
    customers:
      target: diff(customers)
      formula: lag(diff(farm_employment), 24) + months

  street_lighting:
    sales:
      target: sales_mwh / customers
      formula: total_billing_days + residential.customers / customers + daylight_hours + lighting_efficiency
    customers:
      target: diff(customers)
      formula: lag(diff(residential.customers), 18) + months

equations:
  meter_connections:          # Its history is the driver of the same name.
    formula: lag(area_starts, 6) + lag(multifamily_share, 6) + months

# What is too new for the equations. `added_back` takes a layer's past out of sales before they are fitted, so that
# it is counted once.
modifiers:
  self_generation: {kind: self_generation, counting: regressor}  # The list in inputs/facilities.csv

  # Bass diffusion on the installed price after the tax credit. Policy then adjusts what the model gives.
  rooftop_solar:
    kind: solar
    customer_class: residential
    counting: added_back
    market_per_customer: 0.33
    price: solar_price
    tax_credit: {2005: 0.30, 2033: 0.10}
    policy: {2026: -0.0235, 2030: -0.096}  # Two cuts in what exports earn
    new_home_share: {2027: 0.6}            # A building code, beyond the new homes that had solar anyway
    monthly_capacity_factors: &sunshine [0.115, 0.15, 0.19, 0.225, 0.24, 0.25, 0.24, 0.23, 0.205, 0.17, 0.13, 0.105]
  business_solar:
    kind: solar
    customer_class: commercial
    counting: added_back
    market_per_customer: 0.07
    price: solar_price
    monthly_capacity_factors: *sunshine

  # One battery is dispatched against a tariff. Its savings set the market, which fills by Bass diffusion.
  home_batteries:
    kind: storage
    customer_class: residential
    paired_with: rooftop_solar
    cost_usd: {2025: 7000, 2037: 4600}
    eligible_share: 0.5
    customer_load_kw: 2
    tariff:
      usd_per_kwh: 0.22
      export_usd_per_kwh: 0.05
      periods: {evening: {usd_per_kwh: 0.40, start_hour: 16, end_hour: 21}}
  business_batteries:         # Standalone
    kind: storage
    customer_class: commercial
    power_kw: 60
    energy_kwh: 200
    cost_usd: {2025: 90000, 2037: 57000}
    eligible_share: 0.05
    tariff:
      usd_per_kwh: 0.15
      periods: {evening: {usd_per_kwh: 0.34, start_hour: 16, end_hour: 21, weekdays_only: true}}

  # Bass diffusion on the cost of ownership and on range.
  electric_vehicles:
    kind: vehicles
    customer_class: residential
    counting: added_back
    market_per_customer: 0.95
    ownership_cost: ev_cost_ratio
    range: ev_range
    range_effect: 0.8         # Set, not fitted: range has risen too steadily to be told from time.
    mix:
      battery: {share: 0.75, kwh_per_mile: 0.30}
      plug_in_hybrid: {share: 0.25, kwh_per_mile: 0.34, electric_share: 0.55}
    charging: {evening: 0.3, overnight: 0.4, daytime: 0.3}

  # These three are in inputs/layer_energy.csv. Past savings are in the sales, so only new ones are deducted.
  trucks_and_buses: {kind: table, shape: depot_charging}
  heat_pumps: {kind: electrification}
  efficiency_programs: {kind: efficiency}

  climate_change: {kind: climate, warming_f_per_decade: 0.4}

# Bundled sales are retail sales less direct access and community choice.
departing:
  direct_access_cap_mwh: {2021: 1450000, 2028: 1520000, 2029: 1590000}
  opt_out: {residential: 0.08, commercial: 0.12}
  method: monte_carlo         # Whether and when each probable departure happens is drawn.
  departures:
    first_cap_increase: {service: direct_access, annual_mwh: {commercial: 70000}, start: 2028-01}
    second_cap_increase: {service: direct_access, annual_mwh: {industrial: 70000}, start: 2029-01}
    metro_phases:             # Announced
      service: cca
      provider: Seaboard Clean Energy
      share: {residential: 0.12, commercial: 0.10}
      phases: {2026-06: 0.4, 2027-05: 1}
    valley_choice:
      {service: cca, share: {residential: 0.20, commercial: 0.15, agriculture: 0.30}, start: 2029-01, probability: 0.4,
       max_delay_months: 48}
    desert_choice:
      {service: cca, share: {residential: 0.07, commercial: 0.05}, start: 2028-01, probability: 0.6, max_delay_months: 24}

# SCE's method ends at sales. Losses, peaks and hours are loadbook's defaults, from inputs/hourly_load.csv.
