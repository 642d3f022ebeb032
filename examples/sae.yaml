# Itron's statistically adjusted end-use (SAE) model for the residential class. Other classes keep the default.
#
# Inputs: sales (with revenue_usd), weather, billing_cycles, end_uses, dwellings and monthly_multipliers (or one SAE
# workbook), and the drivers cpi, population, households, personal_income and gas_price.
name: Forecast with an SAE model
timezone: America/Los_Angeles
horizon_months: 240

weather:
  heating_base_f: 65
  cooling_base_f: 65
  normal: {years: 20}

drivers:
  extend: recent_growth

classes:
  residential:
    price: {deflator: cpi, real_growth_rate: 0.005}
    sae:
      # base_year: 2015           # By default, the first year for which end_uses gives intensities
      household_size: population / households
      income: personal_income / cpi / households
      electric_price: real_price
      gas_price: gas_price / cpi
      heating: {electric_price: -0.1, gas_price: 0.05, long_run_electric_price: -0.15, long_run_gas_price: 0.1}
      cooling: {electric_price: -0.1, long_run_electric_price: -0.15}
      other: {electric_price: -0.1, long_run_electric_price: -0.05}
      # Degree days by read cycle already cover the days billed. With calendar months, remove these two lines.
      prior_month_weight: 0
      weather_by_billing_days: false
    sales:
      target: 1000 * sales_mwh / customers                    # kWh per customer, so coefficients near 1
      formula: xheat + xcool + xother
      ar: [1]
    customers:
      formula: households

# The SAE method says nothing of losses or peaks, so these are loadbook's defaults.
losses: {method: auto}
peak: {method: auto}
