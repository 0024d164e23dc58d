# A synthetic valley over four weeks: use the lake now, or burn gas and keep it for a dry spell?
format_version: 1
system:
  name: First plan
  zones:
    valley:
      demand_mw: demand                       # a number, or the name of a series
      shortage_tiers: [{cost_per_mwh: 1000}]  # the price of demand that goes unserved
  thermal_units:
    gas: {zone: valley, max_mw: 80, cost_per_mwh: 60}
    diesel: {zone: valley, max_mw: 40, cost_per_mwh: 180}
  reservoirs:
    lake:
      max_hm3: 120
      inflow_m3s: inflow
      final_value: {tranches: [{value_per_hm3: 10000}]}  # what water left at the end is worth
  hydro_plants:
    dam: {zone: valley, upstream: lake, mw_per_m3s: 0.9, max_mw: 150}
scenario_set:
  horizon:
    start: "2027-01-04T00:00:00Z"
    steps: [{count: 4, hours: 168}]
  initial_state:
    reservoirs: {lake: {storage_hm3: 80}}
  series:
    demand: [160, 170, 190, 180]
  uncertainty:
    kind: independent                         # each week draws an outcome, then decides
    stages:
      - outcomes: [{name: measured, series: {inflow: 70}}]
      - outcomes:
          - {name: dry, probability: 0.4, series: {inflow: 30}}
          - {name: wet, probability: 0.6, series: {inflow: 130}}
      - outcomes:
          - {name: dry, probability: 0.4, series: {inflow: 20}}
          - {name: wet, probability: 0.6, series: {inflow: 150}}
      - outcomes:
          - {name: dry, probability: 0.4, series: {inflow: 15}}
          - {name: wet, probability: 0.6, series: {inflow: 170}}
