# Juniper Valley Power is a synthetic utility: every number and name in this folder was made up by `loadbook demo`.
# This file holds all of the forecast's assumptions. Change one, then `loadbook run` this folder and `loadbook diff` it.
# It shows off most of what can be set. A project of your own needs none of it: `loadbook init` writes a short one.
# Three warnings are left in for you to read. A weather station was down for four days. The six years of hourly load had
# no heat wave like the worst of the last thirty, nor of the last fifteen, which the scenario `electrified` uses.

name: Juniper Valley Power (synthetic)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 240

# Degree days are taken at each station and then weighted. Forecasts use the mean of the last 30 years.
weather:
  heating_base_f: 60
  cooling_base_f: 65
  weights:
    Gull Point: 0.11
    Harbor: 0.09
    Downtown: 0.20
    Airport: 0.17
    Orchard: 0.15
    Cotton Flat: 0.12
    Oak Ridge: 0.06
    Pine Summit: 0.02
    Dry Lake: 0.05
    Mesa: 0.03

# inputs/drivers.csv is quarterly, with baseline, upside and downside outlooks. It has more series than are used here.
drivers:
  outlook: baseline
  series:
    housing_starts: {period_value: sum}  # A quarter's starts are split among its months.

# inputs/class_load.csv has load research for homes, businesses and farms. The other classes' hours are assumed.

# Each class has an equation for customers and one for sales. `loadbook fit . commercial` prints one.
classes:
  # An end-use (SAE) model from inputs/end_uses.csv, fitted in each region on that region's weather.
  residential:
    customers:
      target: diff(customers)
      formula: 0 + lag(housing_starts, 6)
    sales:
      target: 1000 * sales_mwh / customers  # kWh per customer
      formula: 0 + xheat + xcool + xother
    sae:
      household_size: population / households
      income: real_income / households
      calibrate: false                # So each coefficient compares the region's homes with the standard one.
      prior_month_weight: 0           # Degree days already follow the read cycles,
      weather_by_billing_days: false  # and so already cover the days billed.
    regions:
      coast: {weather: {weights: {Gull Point: 0.6, Harbor: 0.4}}}
      metro: {weather: {weights: {Downtown: 0.6, Airport: 0.4}}}
      north_valley: {weather: {weights: {Orchard: 0.7, Airport: 0.3}}}
      south_valley: {weather: {weights: {Cotton Flat: 0.7, Orchard: 0.3}}}
      foothills: {weather: {weights: {Oak Ridge: 0.7, Pine Summit: 0.3}}}
      desert: {weather: {weights: {Dry Lake: 0.6, Mesa: 0.4}}}

  # Businesses follow homes. Use per business is in logs, with a fading pandemic dummy and AR(1) errors.
  commercial:
    customers:
      target: diff(customers)
      formula: 0 + diff(residential.customers)
    sales:
      target: log(sales_mwh / customers)
      formula: cdd + log(billing_days) + log(employment) + log(ma(real_price, 12)) + ramp(2020-04, 2020-12, 2022-06)
      ar: [1]
    price: {deflator: cpi, real_growth_rate: 0.005}

  # Total sales by least squares, with customers' own generation as a regressor.
  industrial:
    customers: {kind: latest}
    sales:
      target: sales_mwh
      formula: manufacturing_output + billing_days + cdd + self_generation_mwh
      standard_errors: newey_west

  # Pumping rises after a dry year. Rain returns to normal in the forecast.
  agriculture:
    customers: {kind: trend}
    sales:
      target: log(sales_mwh / customers)
      formula: months + log(billing_days) + ma(precip_in, 12)

  # A small class: its mean since the change to LEDs, spread by its monthly pattern. A backtest passes over the origins
  # before this sample, and those before commercial's `ramp`, since neither equation could have been fitted then.
  street_lighting:
    customers: {kind: latest}
    sales: {kind: mean, sample_start: 2021-01}

  # public_authority is not listed, so it gets the adaptive default.

# What history cannot see. Each is a layer in the `load_modifiers` table, with its own hourly shape.
modifiers:
  # Bass diffusion, fitted to inputs/adoption.csv. `added_back` puts past output back into sales before the equations
  # are fitted, so that they explain what customers use and the layer carries all of the solar.
  rooftop_solar:
    kind: solar
    customer_class: residential
    counting: added_back
    market_per_customer: 0.33
    price: solar_price
    tax_credit: {2005: 0.30, 2033: 0.20, 2035: 0.10}
    policy: {2028: -0.10}         # A lower export credit takes a tenth off additions.
    new_home_share: {2028: 0.40}  # A building code puts solar on new homes.
    monthly_capacity_factors: &sunshine [0.115, 0.15, 0.19, 0.225, 0.24, 0.25, 0.24, 0.23, 0.205, 0.17, 0.13, 0.105]
  business_solar:
    kind: solar
    customer_class: commercial
    counting: added_back
    market_per_customer: 0.07
    price: solar_price
    monthly_capacity_factors: *sunshine

  electric_vehicles:
    kind: vehicles
    customer_class: residential
    counting: added_back
    market_per_customer: 0.95
    ownership_cost: ev_cost_ratio
    range: ev_range
    range_effect: 0.8  # Set, not fitted: range has risen too steadily to be told from time.
    miles_per_year: 11500
    mix:
      battery: {share: 0.75, kwh_per_mile: 0.30}
      plug_in_hybrid: {share: 0.25, kwh_per_mile: 0.34, electric_share: 0.55}
    charging: {evening: 0.3, overnight: 0.4, daytime: 0.3}

  # Any layer can be a table (inputs/layer_energy.csv) and an 8760 shape (inputs/shapes.csv).
  trucks_and_buses: {kind: table, shape: depot_charging}

  # Batteries are dispatched against a tariff. Their savings set the market, which fills by Bass diffusion.
  home_batteries:
    kind: storage
    customer_class: residential
    paired_with: rooftop_solar
    cost_usd: {2025: 7000, 2035: 4800, 2045: 4000}
    eligible_share: 0.5
    customer_load_kw: 2
    tariff:
      usd_per_kwh: 0.22
      export_usd_per_kwh: 0.05
      periods:
        evening: {usd_per_kwh: 0.40, start_hour: 17, end_hour: 22}
  business_batteries:
    kind: storage
    customer_class: commercial
    power_kw: 60
    energy_kwh: 200
    cost_usd: {2025: 90000, 2035: 60000, 2045: 48000}
    eligible_share: 0.05
    tariff:
      usd_per_kwh: 0.17
      periods:
        midday: {usd_per_kwh: 0.11, start_hour: 9, end_hour: 14}
        evening: {usd_per_kwh: 0.34, start_hour: 16, end_hour: 22, weekdays_only: true}

  # inputs/facilities.csv. The industrial equation has it as a regressor, so this layer adds no energy.
  cogeneration: {kind: self_generation, counting: regressor}

  heat_pumps: {kind: electrification, heating_share: 0.55}  # Its hours follow the temperature.
  efficiency_programs: {kind: efficiency}                   # Homes' efficiency is already in their end uses.
  demand_response: {kind: demand_response, mw: {2026: 15, 2035: 70}, months: [6, 7, 8, 9]}
  warming: {kind: climate, warming_f_per_decade: 0.4}

  data_center:
    kind: project
    customer_class: industrial
    mw: 120
    start: 2028-01
    delay_months: 6
    ramp_months: 36
    load_factor: 0.85
    probability: 0.6
  standby_pumps: {kind: project, customer_class: public_authority, mw: 6, start: 2027-06, peak_only: true}

  refinery_overhaul:
    kind: adjustment
    customer_class: industrial
    start: 2027-03
    end: 2027-04
    percent: -4
    reason: The refinery has given notice of a two-month shutdown.

# Load that others supply is in the `service` column of inputs/sales.csv, and grows with its class. These add to it.
departing:
  direct_access_cap_mwh: {2021: 1500000, 2029: 1700000}
  opt_out: {residential: 0.08, commercial: 0.12}
  method: monte_carlo
  departures:
    metro_joins_seaboard:
      service: cca
      provider: Seaboard Clean Energy
      share: {residential: 0.12, commercial: 0.10}
      phases: {2027-04: 0.4, 2028-04: 1}
    valley_choice:
      service: cca
      provider: Valley Choice
      share: {residential: 0.20, commercial: 0.15, agriculture: 0.30}
      start: 2030-01
      probability: 0.4
      max_delay_months: 48
    direct_access_lottery:
      service: direct_access
      provider: Keystone Supply
      from_provider: Seaboard Clean Energy
      annual_mwh: {commercial: 120000}
      start: 2029-01

# Revenue. Every customer pays the fixed charge and delivery, and only bundled load pays for supply.
# street_lighting is not listed, so it is priced at its latest year's average.
rates:
  escalation_pct: 2.5
  classes:
    residential: {customer_usd_per_month: 12, delivery_usd_per_kwh: 0.110, supply_usd_per_kwh: 0.105}
    commercial: {customer_usd_per_month: 45, delivery_usd_per_kwh: 0.103, supply_usd_per_kwh: 0.090}
    industrial: {customer_usd_per_month: 900, delivery_usd_per_kwh: 0.072, supply_usd_per_kwh: 0.064}
    public_authority: {customer_usd_per_month: 45, delivery_usd_per_kwh: 0.097, supply_usd_per_kwh: 0.083}
    # Rates by date: an increase that is approved for April 2027, and escalated each April after it.
    agriculture: {delivery_usd_per_kwh: {2025: 0.098, 2027-04: 0.108}, supply_usd_per_kwh: 0.079}

# A scenario is a few lines laid over everything above, which is the scenario `base`.
scenarios:
  upside:
    drivers: {outlook: upside}
    modifiers:
      data_center: {probability: 1, delay_months: 0}
  downside:
    drivers: {outlook: downside}
    modifiers:
      data_center: null
  electrified:
    weather: {normal: {years: 15}}
    modifiers:
      heat_pumps: {scale: 2.5}
      trucks_and_buses: {scale: 1.5}
      electric_vehicles: {market_per_customer: 1.3}
