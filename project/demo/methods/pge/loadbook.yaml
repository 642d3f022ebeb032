# Pacific Gas and Electric's method, on a synthetic utility: every number and name here was made up by `loadbook demo`.
# Log use per account with ARMA errors; adjustments after the regressions; departing load; a loss curve; typical days.
# PG&E files the state's demand forms:  loadbook export FOLDER --output forms.xlsx
# The detail beside them is in queries/:  loadbook query FOLDER - < FOLDER/queries/departed_load.sql

name: PG&E's method (synthetic utility)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 240

# Degree days are taken at each station, and weighted by its share of heating or of cooling sales.
weather:
  heating_base_f: 60
  cooling_base_f: 75
  normal: {years: 30, warming_f_per_decade: 0.3}  # Future normals allow for climate change.
  heating_weights:
    {Gull Point: 13, Harbor: 9, Downtown: 20, Airport: 17, Orchard: 13, Cotton Flat: 12, Oak Ridge: 8, Pine Summit: 2,
     Dry Lake: 3, Mesa: 3}
  cooling_weights:
    {Gull Point: 9, Harbor: 9, Downtown: 20, Airport: 17, Orchard: 17, Cotton Flat: 12, Oak Ridge: 4, Pine Summit: 2,
     Dry Lake: 7, Mesa: 3}

drivers:
  series:
    drought_index: {extend: normal}  # Like the rain, it returns to normal.
  derived:
    office_employment: {kind: sum, of: {finance_employment: 1, information_employment: 1, services_employment: 1}}

# Conditional least squares, with no prices and no billing days. The ramp is COVID: in full from March 2020 to April
# 2021, and gone by June 2023. `loadbook fit FOLDER commercial` prints one equation's statistics.
classes:
  residential:
    sales:
      target: log(1000 * sales_mwh / customers)  # kWh per account
      formula: hdd + cdd + ramp(2020-03, 2021-04, 2023-06)
      ar: [1]
      sar: [12]                                  # It carries the seasons that degree days do not.
    customers:
      target: diff(customers)
      formula: diff(population / households) + single_family_permits + multifamily_permits + months
      ar: [1]
      signs: {population: negative}              # More people to a home means fewer new accounts.

  commercial:
    sales:
      target: log(1000 * sales_mwh / customers)
      formula: log(office_employment / employment) + ramp(2020-03, 2021-04, 2023-06) + cdd
      ar: [1]
      sar: [12]
      signs: {office_employment: negative}       # As PG&E finds: use per account falls as these jobs' share rises.
    customers:
      target: diff(customers)
      formula: diff(residential.customers) + dummy(2017-10)  # The dummy is an outlier.
      ar: [1]

  industrial:
    sales:
      target: log(1000 * sales_mwh / customers)
      formula: log(manufacturing_output) + cdd + months + ramp(2020-03, 2021-04, 2023-06)
      ar: [1]
    customers: {kind: latest}

  agriculture:
    sales:
      target: log(1000 * sales_mwh / customers)
      # Rain since October, with a coefficient for each month.
      formula: water_year_precip_in * months + drought_index + log(farm_output) + months
      ar: [1]
      ma: [1]
    customers: {kind: trend}

  # The last 2% of sales have no equation.
  public_authority: {sales: {kind: mean}, customers: {kind: latest}}
  street_lighting: {sales: {kind: latest}, customers: {kind: latest}}

modifiers:
  # The regressions hold the sample's average savings and generation, so only what exceeds it is deducted.
  rooftop_solar:
    kind: solar
    customer_class: residential
    counting: above_sample
    market_per_customer: 0.45
    price: solar_price
    monthly_capacity_factors: [0.115, 0.15, 0.19, 0.225, 0.24, 0.25, 0.24, 0.23, 0.205, 0.17, 0.13, 0.105]
  other_generation: {kind: self_generation, counting: above_sample}  # inputs/facilities.csv
  efficiency:
    kind: efficiency
    counting: above_sample
    class_shares: {residential: 0.35, commercial: 0.5, industrial: 0.15}
    energy_mwh: {2011: 500000, 2025: 500000, 2035: 1050000, 2045: 1350000}  # Savings in effect in each year

  # Vehicles and heat pumps are new, so all of their load is added.
  electric_vehicles:
    kind: vehicles
    customer_class: residential
    counting: whole
    market_per_customer: 0.95
    ownership_cost: ev_cost_ratio
    charging: {evening: 0.3, overnight: 0.5, daytime: 0.2}
  building_electrification:
    kind: electrification
    counting: whole
    class_shares: {residential: 0.7, commercial: 0.3}
    energy_mwh: {2026: 5000, 2035: 220000, 2045: 650000}

  # These two change the peak, and hardly any energy.
  home_batteries:
    kind: storage
    customer_class: residential
    paired_with: rooftop_solar
    cost_usd: {2025: 7000, 2045: 4000}
    eligible_share: 0.5
    customer_load_kw: 2
    tariff:
      usd_per_kwh: 0.22
      export_usd_per_kwh: 0.05
      periods: {evening: {usd_per_kwh: 0.40, start_hour: 16, end_hour: 22}}
  demand_response: {kind: demand_response, mw: {2026: 10, 2035: 40}, months: [6, 7, 8, 9]}

# Each provider in inputs/sales.csv grows with its class, and nothing returns to bundled service. These add to them.
departing:
  direct_access_cap_mwh: {2021: 1300000, 2027: 1450000}
  opt_out: {residential: 0.06, commercial: 0.08, industrial: 0.15, agriculture: 0.2}
  method: expected            # A probable departure counts at its size times its probability.
  departures:
    filed_expansion:
      service: cca
      provider: Foothill Community Power
      share: {residential: 0.05, commercial: 0.04, agriculture: 0.08}
      phases: {2027-04: 0.5, 2028-04: 1}
    probable_formation:
      service: cca
      provider: Valley Choice
      share: {residential: 0.14, commercial: 0.12, industrial: 0.08, agriculture: 0.30}
      start: 2030-01
      probability: 0.4
      max_delay_months: 36
    # The higher cap draws customers from both bundled service and community choice.
    cap_from_bundled: {service: direct_access, provider: Direct access, annual_mwh: {industrial: 60000}, start: 2027-01}
    cap_from_choice:
      service: direct_access
      provider: Direct access
      from_provider: Seaboard Clean Energy
      annual_mwh: {commercial: 70000}
      start: 2027-01

losses:
  method: curve               # Distribution losses rise faster than load. Take the curve from your loss study.
  curve: {no_load_mw: 12, linear: 0.02, quadratic_per_mw: 0.000012}
  transmission: 0.025
  unaccounted: 0.005

# Typical days for each month and day type, with the modifiers' hours, are scaled to each month's energy and peak.
# The weather cases come from running the hourly model in 30 years of weather.
hourly: {method: day_type}
peak: {method: simulation}
