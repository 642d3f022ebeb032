# The City of Anaheim's method, on a synthetic utility: every number and name here was made up by `loadbook demo`.
# It works from the top down: an hourly regression gives the system's energy, and the classes share it. No drivers.
# Anaheim's own tables are in queries/. Print one with:  loadbook query FOLDER - < FOLDER/queries/fiscal_years.sql

name: Anaheim's method (synthetic utility)
timezone: America/Los_Angeles
latitude: 35.6
longitude: -119.5
horizon_months: 240
fiscal_year_start: 7

weather:
  normal: {years: 5}

# Four years of hourly load are regressed on temperature, a weekend-or-holiday dummy and the hour. The equation is run
# on each hour's average temperature of the last five years, and its sum is each month's energy.
hourly:
  method: linear_regression
  history_years: 4
  average_weather_years: 5

# Each month's peak is regressed on its energy and the month. inputs/monthly_peaks.csv has the years before the hours.
peak:
  method: energy_regression
  history_years: 14
  weather_years: 30           # The projects' effect on the peak is worked out in more weather than the normal has.

class_defaults:
  customers: {kind: latest}

# Each class is a steady share of what is left after distribution losses. Without `share`, it keeps its share of each
# month of the year, as in the last four years.
classes:
  industrial: {sales: {kind: share, share: 0.44, loss_share: 0.035}}
  commercial: {sales: {kind: share, share: 0.31, loss_share: 0.035}}
  residential: {sales: {kind: share, share: 0.24, loss_share: 0.035}}
  street_lighting: {sales: {kind: share, share: 0.01, loss_share: 0.035}}

# The equations have no growth, so all of it is in this list. Past efficiency programs are in the recorded load.
modifiers:
  # Additions
  resort_expansion: {kind: project, customer_class: commercial, start: 2028-06, mw: 9, load_factor: 0.6, ramp_months: 12}
  hospital: {kind: project, customer_class: commercial, start: 2027-03, mw: 4, load_factor: 0.75}
  downtown_apartments:
    {kind: project, customer_class: residential, start: 2026-09, mw: 8, load_factor: 0.45, ramp_months: 120}
  industrial_corridor: {kind: project, customer_class: industrial, start: 2029-01, mw: 24, ramp_months: 192}
  water_pump_station: {kind: project, customer_class: industrial, start: 2027-07, mw: 1.5, load_factor: 0.5}
  # Reductions
  thermal_storage: {kind: project, customer_class: commercial, start: 2027-05, mw: -2, peak_only: true}
  home_solar:
    {kind: solar, customer_class: residential, market_per_customer: 0.04, innovation: 0.02, imitation: 0.2, system_kw: 5}
  new_efficiency:
    kind: efficiency
    class_shares: {industrial: 0.4, commercial: 0.35, residential: 0.25}
    energy_mwh: {2026: 2000, 2045: 25000}

losses:
  method: top_down            # Each year's system energy is scaled to 3.5% above the classes' sum.
  ratio: 0.035
  ratio_of: sales
  peak_transmission: 0.03     # Lost outside the city, and added to the peak alone
