# The Los Angeles Department of Water and Power's method, on a synthetic utility: `loadbook demo` made up every number.
# Least squares per household and per square foot; one loss ratio; a temperature response for the peak; ranked hours.
# LADWP's own tables are in queries/. Print one with:  loadbook query FOLDER - < FOLDER/queries/fiscal_years.sql

name: LADWP's method (synthetic utility)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 360
fiscal_year_start: 7

weather:
  weights: {Downtown: 0.5, Airport: 0.3, Gull Point: 0.2}  # One station for each climate zone

# The outlooks are for the county, of which the city is a part.
drivers:
  derived:
    # The city's share has been falling. That goes on for a while, and then the share holds.
    population: {kind: share, of: county_population, history: census_population, trend_years: 10}
    households: {kind: share, of: county_households, history: census_households, trend_years: 10}
    # Recorded jobs keep their seasons, and grow at the outlook's year-over-year rates. The city's share is constant.
    county_services: {kind: year_over_year, history: county_services_jobs, growth_of: county_services_outlook}
    county_manufacturing:
      {kind: year_over_year, history: county_manufacturing_jobs, growth_of: county_manufacturing_outlook}
    services_employment: {kind: share, of: county_services, share: 0.4}
    manufacturing_employment: {kind: share, of: county_manufacturing, share: 0.4}

class_defaults:
  schedule: monthly           # 21 read cycles, in inputs/billing_cycles.csv
  customers: {kind: latest}   # LADWP forecasts no customers. They play no part in these sales.

# `real_price` is revenue over sales, with the utility tax, deflated. Its outlook is Finance's revenue forecast.
# `loadbook fit FOLDER residential` prints one equation's statistics.
classes:
  residential:
    schedule: bimonthly       # 42 read cycles
    price: {tax_rate: 0.10, deflator: cpi, outlook: residential_planned_usd / residential_planned_mwh / 10}
    sales:
      target: 1000 * sales_mwh / households  # kWh per household
      # The two terms with a trend let heating and cooling grow.
      formula: >
        billing_days + cdd + hdd + cdd * trend / year_mean(cdd, 2015) + hdd * trend / year_mean(hdd, 2015)
        + real_consumption + real_price
    customers: {formula: households}

  commercial:
    price: {tax_rate: 0.125, deflator: state_deflator, outlook: commercial_planned_usd / commercial_planned_mwh / 10}
    sales:
      target: sales_mwh / commercial_floorspace_ksqft
      formula: billing_days + hdd + cdd + real_price + services_employment / commercial_floorspace_ksqft
    customers: {formula: commercial_floorspace_ksqft}

  industrial:
    price: {tax_rate: 0.125, deflator: state_deflator, outlook: industrial_planned_usd / industrial_planned_mwh / 10}
    sales:
      target: sales_mwh
      # The dummies are a special contract and a billing adjustment. `- 1` drops the constant.
      formula: >
        billing_days + cdd + hdd + manufacturing_employment + ma(real_price, 3)
        + dummy(2016-01, 2017-12) + dummy(2018-08) - 1

  # Each of these is spread over the months by its past pattern.
  intradepartmental:          # The water system's pumps, at their long-run mean
    sector: agriculture
    sales: {kind: mean}
  street_lighting:
    sales: {kind: trend}
  outlying_valley:            # As Owens Valley: all of its customers together, shifted by a reclassification
    sector: other
    sales: {kind: trend, formula: trend + step(2017-01)}

# There is no layer of efficiency programs: the resource plan counts them.
modifiers:
  port_electrification:       # The port's own forecast
    kind: table
    customer_class: commercial
    energy_mwh: {2026: 10000, 2030: 90000, 2036: 170000, 2055: 210000}
  led_street_lights:
    kind: efficiency
    customer_class: street_lighting
    energy_mwh: {2026: 3000, 2031: 32000, 2055: 36000}
  plug_in_hybrids:
    kind: vehicles
    customer_class: residential
    market_per_customer: 0.4
    innovation: 0.004
    imitation: 0.2
    mix: {plug_in_hybrid: {share: 1, kwh_per_mile: 0.34, electric_share: 0.55}}
    charging: {evening: 0.3, overnight: 0.6, daytime: 0.1}

# A year's net energy for load is its sales over 0.885, spread over the months as past load was.
losses:
  method: ratio
  ratio: 0.115
  monthly_pattern: history
  history_years: 15

# Summer weekdays' peaks are fitted to temperature in 5 °F segments. The temperatures of 40 years' peak days give the
# weather cases, and the peak is put in August. Other months' peaks come from 40 years of load factors.
# inputs/monthly_peaks.csv has the years before the hourly load.
peak:
  method: temperature_response
  response: {temperature: maximum, knots_f: [75, 80, 85, 90], peak_month: 8}
  history_years: 40

# Past years' hours are ranked and averaged, with the peak on the fourth Thursday, and then bent to each month's
# energy, peak and minimum.
hourly:
  method: rank_average
  peak_week: 4
  peak_weekday: thursday
