# In the style of Southern California Edison: OLS for use per customer or per square foot, and for customer additions.
#
# Inputs: sales (with revenue_usd), weather (with precip_in), billing_cycles, hourly_load, and the drivers real_gdp,
# cpi, housing_starts, multifamily_share, meter_connections, home_size_sqft, cooling_efficiency, lighting_efficiency,
# commercial_floorspace_ksqft, industrial_floorspace_ksqft, government_floorspace_ksqft, government_employment,
# manufacturing_employment and runoff.
name: Forecast in the style of SCE
timezone: America/Los_Angeles
latitude: 34.0
longitude: -117.9
horizon_months: 144

weather:
  heating_base_f: 65
  cooling_base_f: 70
  weighting: temperature          # Degree days of the weighted temperature
  normal: {years: 30}
  # weights: {ontario: 0.3, long_beach: 0.4, riverside: 0.3}

drivers:
  extend: recent_growth
  series:
    housing_starts: {period_value: sum, extend: hold}
    meter_connections: {period_value: sum}
    multifamily_share: {extend: hold}
    runoff: {extend: normal}

class_defaults:
  price: {deflator: cpi}

classes:
  residential:                    # Each region is fitted on its own
    sales:
      target: sales_mwh / customers
      formula: >
        cdd * season(apr, oct) * home_size_sqft + hdd * season(nov, mar) * home_size_sqft + total_billing_days
        + lag(log(real_gdp), 24) + real_price + cooling_efficiency + dummy(2018-08) + months
    customers:
      target: diff(customers)
      formula: lag(housing_starts, 3) + dummy(2017-07) + dummy(2017-08) + months
    # regions:                    # A region takes from its class whatever it does not say
    #   riverside:
    #     weather: {weights: {riverside: 0.7, thermal: 0.3}}
    #     customers: {formula: "lag(riverside_starts, 12) + months"}

  commercial:
    sales:
      target: sales_mwh / customers
      formula: >
        cdd * season(may, oct) * commercial_floorspace_ksqft / customers + total_billing_days
        + lag(log(real_gdp), 3) + cooling_efficiency + dummy(2018-08) + months
    customers:
      target: diff(customers)
      formula: diff(residential.customers) + months

  industrial:
    sales:
      target: sales_mwh / industrial_floorspace_ksqft       # kWh per square foot
      formula: cdd * season(may, oct) + total_billing_days + lag(real_price, 15) + trend + dummy(2018-08) + months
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
      formula: lag(diff(government_employment), 3) + months

  agriculture:
    sales:
      target: sales_mwh / customers
      formula: >
        total_billing_days + lag(precip_in, 9) + lag(log(real_gdp), 3) + runoff + dummy(2014-01, 2016-12) + months
    customers:
      target: diff(customers)
      formula: months

  street_lighting:
    sales:
      target: sales_mwh / customers
      formula: total_billing_days + residential.customers / customers + daylight_hours + lighting_efficiency
    customers:
      target: diff(customers)
      formula: lag(diff(residential.customers), 18)

equations:
  meter_connections:              # Its history is the driver of the same name
    formula: lag(housing_starts, 6) + lag(multifamily_share, 6)

# SCE's sales method says nothing of losses or peaks, so these are loadbook's defaults.
losses: {method: auto}
peak: {method: auto}
