# In the style of the City of Anaheim: system energy from an hourly regression, shared out among the classes.
#
# Inputs: sales, weather and hourly_load. No drivers.
name: Forecast in the style of Anaheim
timezone: America/Los_Angeles
horizon_months: 240

weather:
  normal: {years: 5}

class_defaults:
  sales: {kind: share}            # Each class keeps its share of each month, as in the last four years
  customers: {kind: latest}

# Anaheim itself states one share of retail sales for each class, and what is lost before it is sold:
# classes:
#   industrial: {sales: {share: 0.45, loss_share: 0.035}}
#   commercial: {sales: {share: 0.31, loss_share: 0.035}}

modifiers:
  resort_expansion: {kind: project, customer_class: commercial, start: 2028-06, mw: 8, load_factor: 0.6}
  thermal_storage: {kind: project, customer_class: commercial, start: 2027-05, mw: -2, peak_only: true}

losses:
  method: top_down                # The system forecast is scaled so that each year has this loss
  ratio: 0.035
  ratio_of: sales
  peak_transmission: 0.03

peak:
  method: energy_regression
  history_years: 14

hourly:
  method: linear_regression
  history_years: 4
  average_weather_years: 5
