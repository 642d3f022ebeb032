# Itron's statistically adjusted end-use (SAE) method, on a synthetic utility: `loadbook demo` made up every number.
# Equipment, homes, incomes and prices give heating, cooling and other use. A regression adjusts the three to the bills.
# The method's own tables are in queries/. Print one with:  loadbook query FOLDER - < FOLDER/queries/end_uses.sql

name: The SAE method (synthetic utility)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 240

weather:
  heating_base_f: 65
  cooling_base_f: 65
  weights: {Downtown: 0.4, Orchard: 0.35, Oak Ridge: 0.25}

classes:
  # Saturations, efficiencies and intensities are in inputs/end_uses.csv; shell efficiency and floor area in
  # dwellings.csv; and each appliance's season in monthly_multipliers.csv. One SAE workbook can replace the three.
  residential:
    price: {deflator: cpi, real_growth_rate: 0.005}
    sae:
      base_year: 2015                 # Every index is 1 in this year,
      calibrate: true                 # and the intensities are scaled to its billed use per customer.
      household_size: population / households
      income: real_income / households
      electric_price: real_price
      gas_price: gas_price / cpi
      # Household size and income have Itron's elasticities. Long-run ones apply to the ten-year mean of a price, on
      # top of the short-run ones.
      heating: {electric_price: -0.1, gas_price: 0.05, long_run_electric_price: -0.15, long_run_gas_price: 0.1}
      cooling: {electric_price: -0.1, long_run_electric_price: -0.15}
      other: {electric_price: -0.1, long_run_electric_price: -0.05}
      prior_month_weight: 0.25        # Bills lag the weather. With inputs/billing_cycles.csv, use 0.
      weather_by_billing_days: false  # A month's degree days already cover its days.
    sales:
      target: 1000 * sales_mwh / customers  # kWh per customer, so that a coefficient of 1 is no adjustment
      formula: xheat + xcool + xother
      ar: [1]
    customers:
      formula: households

  # The method is for homes, so commercial is not listed and gets loadbook's default. So do losses, peaks and hours.

# The workbook's tabs for vehicles and solar. Their past is taken out of sales before the equation is fitted.
modifiers:
  electric_vehicles:
    kind: vehicles
    customer_class: residential
    counting: added_back
    market_per_customer: 0.95
    ownership_cost: ev_cost_ratio
    range: ev_range
    range_effect: 0.8
    mix:
      battery: {share: 0.75, kwh_per_mile: 0.30}
      plug_in_hybrid: {share: 0.25, kwh_per_mile: 0.34, electric_share: 0.55}
    charging: {evening: 0.3, overnight: 0.4, daytime: 0.3}
  rooftop_solar:
    kind: solar
    customer_class: residential
    counting: added_back
    market_per_customer: 0.33
    price: solar_price
    monthly_capacity_factors: [0.115, 0.15, 0.19, 0.225, 0.24, 0.25, 0.24, 0.23, 0.205, 0.17, 0.13, 0.105]

scenarios:
  higher_prices:                      # Shows the elasticities at work.
    classes:
      residential: {price: {real_growth_rate: 0.025}}
