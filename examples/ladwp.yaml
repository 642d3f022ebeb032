# In the style of the Los Angeles Department of Water and Power: OLS per household and per square foot.
#
# Inputs: sales (with revenue_usd), weather, billing_cycles, hourly_load, and the drivers cpi, households,
# personal_income, services_employment, manufacturing_employment and commercial_floorspace_ksqft.
name: Forecast in the style of LADWP
timezone: America/Los_Angeles
latitude: 34.05
longitude: -118.25
horizon_months: 360

weather:
  normal: {years: 30}
  # weights: {civic_center: 0.5, woodland_hills: 0.3, lax: 0.2}

drivers:
  extend: recent_growth

class_defaults:
  price:
    deflator: cpi
    tax_rate: 0.125
    # outlook: planned_revenue_usd / planned_sales_mwh / 10   # Finance's forecast, as two drivers

classes:
  residential:
    price: {tax_rate: 0.10}
    sales:
      # Where the class has regions, give each its own series of households.
      target: 1000 * sales_mwh / households                   # kWh per household
      formula: >
        billing_days + cdd + hdd + cdd * trend / year_mean(cdd, 2015) + hdd * trend / year_mean(hdd, 2015)
        + personal_income / cpi + real_price
    customers:
      formula: households

  commercial:
    sales:
      target: sales_mwh / commercial_floorspace_ksqft
      formula: billing_days + hdd + cdd + real_price + services_employment / commercial_floorspace_ksqft
      signs: {hdd: any}

  industrial:
    sales:
      target: sales_mwh
      # The dummies are a special contract and a billing adjustment. `- 1` drops the constant.
      formula: >
        billing_days + cdd + hdd + manufacturing_employment + ma(real_price, 3)
        + dummy(2016-01, 2017-12) + dummy(2018-08) - 1
    customers: {kind: latest}

  public_authority:               # As LADWP's intradepartmental sales
    sales: {kind: mean}
    customers: {kind: latest}

  agriculture:                    # As Owens Valley: a trend, shifted by a reclassification
    sales: {kind: trend, formula: trend + step(2017-01)}
    customers: {kind: latest}

  street_lighting:
    sales: {kind: trend, formula: trend(flat=2030-12)}
    customers: {kind: latest}

losses:
  method: ratio
  ratio: 0.115
  monthly_pattern: history

peak:
  method: temperature_response
  response: {temperature: maximum, knots_f: [75, 80, 85, 90, 95], peak_month: 8}

hourly:
  method: rank_average
  peak_week: 4
  peak_weekday: thursday
