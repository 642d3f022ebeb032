# In the style of Pacific Gas and Electric: log use per account with ARMA errors, by conditional least squares.
#
# Inputs: sales, weather (with precip_in), billing_cycles, hourly_load, and the drivers real_gdp, population,
# households, housing_starts, employment, services_employment and drought_index.
name: Forecast in the style of PG&E
timezone: America/Los_Angeles
latitude: 37.8
longitude: -121.3
horizon_months: 240

weather:
  heating_base_f: 60
  cooling_base_f: 75
  normal: {years: 30, warming_f_per_decade: 0.4}
  # heating_weights: {fresno: 14, sacramento: 19, san_jose: 19}
  # cooling_weights: {fresno: 20, sacramento: 21, san_jose: 16}

drivers:
  extend: recent_growth
  series:
    housing_starts: {period_value: sum, extend: hold}
    drought_index: {extend: normal}

classes:
  residential:
    sales:
      target: log(1000 * sales_mwh / customers)              # kWh per account
      formula: hdd + cdd + ramp(2020-03, 2021-04, 2023-06)   # COVID: in full to April 2021, gone by June 2023
      ar: [1]
      sar: [12]
    customers:
      target: diff(customers)
      formula: housing_starts + diff(population / households) + months
      ar: [1]

  commercial:
    sales:
      target: log(1000 * sales_mwh / customers)
      formula: log(services_employment / employment) + ramp(2020-03, 2021-04, 2023-06) + cdd
      ar: [1]
      sar: [12]
      signs: {services_employment: any, employment: any}
    customers:
      target: diff(customers)
      formula: diff(residential.customers) + dummy(2017-10)
      ar: [1]

  industrial:
    sales:
      target: log(1000 * sales_mwh / customers)
      formula: log(real_gdp) + cdd + months + ramp(2020-03, 2021-04, 2023-06)
      ar: [1]
    customers: {kind: latest}

  agriculture:
    sales:
      target: log(1000 * sales_mwh / customers)
      formula: water_year_precip_in * months + drought_index + log(real_gdp) + months
      ar: [1]
      ma: [1]
    customers: {kind: trend}

  public_authority:
    sales: {kind: mean}
    customers: {kind: latest}

  street_lighting:
    sales: {kind: latest}
    customers: {kind: latest}

losses:
  method: curve                   # Distribution losses rise faster than load. Take the curve from your loss study.
  curve: {no_load_mw: 5, linear: 0.03, quadratic_per_mw: 0.000002}
  transmission: 0.025
  unaccounted: 0.005

peak: {method: simulation}
hourly: {method: day_type}
