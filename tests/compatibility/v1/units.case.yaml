format_version: 1
system:
  zones:
    north:
      demand_mw: series 4
      shortage_tiers:
      - cost_per_mwh: 588.46
      surplus_cost_per_mwh: 15.46
    south:
      demand_mw: series 5
      shortage_tiers:
      - cost_per_mwh: 274.58
      surplus_cost_per_mwh: 0.0
  lines:
    link:
      from_zone: north
      to_zone: south
      max_mw: 34.78
  fuels:
    gas:
      price_per_gj: series 6
      co2_tonnes_per_gj: 0.05
  co2_price_per_tonne: 15.3
  thermal_units:
    unit0:
      zone: north
      max_mw: 34.55
      min_mw: 0.0
      cost_per_mwh: 41.34
      cost_curve:
      - output_mw: 0.0
        cost_per_hour: 58.23
      - output_mw: 20.0
        cost_per_hour: 67.22999999999999
      - output_mw: 28.01
        cost_per_hour: 92.862
      - output_mw: 40.01
        cost_per_hour: 133.182
      commitment:
        no_load_cost_per_hour: 202.48
        min_up_hours: 2.25
        ramp_up_mw_per_hour: 7.19
        startup_mw: series 0
        start_categories:
        - hours_off: 0.54
          cost: 48.63
        - hours_off: 1.44
          cost: 58.980000000000004
        - hours_off: 3.24
          cost: 131.36
        max_starts_per_day: 2
        levels:
        - output_mw: 5.0
          min_hours: 2.25
        - output_mw: 6.24
          min_hours: 0.0
        - output_mw: 22.68
          min_hours: 2.25
        late_start: true
    unit1:
      zone: north
      max_mw: 52.56
      min_mw: series 1
      availability: series 2
      cost_per_mwh: 15.89
      commitment:
        no_load_cost_per_hour: 327.15
        min_up_hours: 6.75
        min_down_hours: 6.75
        ramp_down_mw_per_hour: 29.83
        shutdown_mw: 51.36
        start_categories:
        - hours_off: 0.54
          cost: 79.46
        - hours_off: 1.44
          cost: 121.19
    unit2:
      zone: south
      max_mw: 76.93
      min_mw: 34.07
      cost_per_mwh: 35.89
      cost_curve:
      - output_mw: 0.0
        cost_per_hour: 12.92
      - output_mw: 45.68
        cost_per_hour: 565.1912
      - output_mw: 63.95
        cost_per_hour: 809.0957000000001
      - output_mw: 91.36
        cost_per_hour: 1515.1772999999998
      commitment:
        no_load_cost_per_hour: 26.43
        shutdown_mw: 34.07
        must_run: series 3
        start_cost: 91.54
        max_starts_per_day: 1
  reserves:
    reserve0:
      required_mw: 17.67
  delivery_contracts:
    contract:
      zone: south
      cost_curve:
      - output_mw: 0.0
        cost_per_hour: 0.0
      - output_mw: 10.0
        cost_per_hour: 703.5
      - output_mw: 25.0
        cost_per_hour: 1262.7
      - output_mw: 40.0
        cost_per_hour: 2295.75
      max_mw: 38.54
  renewables:
    wind:
      zone: south
      max_mw: 30.0
      availability: series 7
  markets:
    market:
      zone: south
      buy:
      - price_per_mwh: 117.95
        max_mw: 19.3
      sell:
      - price_per_mwh: 25.15
        max_mw: 15.0
scenario_set:
  horizon:
    start: '2030-01-07T22:30:00Z'
    time_zone: Europe/Paris
    steps:
    - hours: 0.25
    - hours: 1.0
    - hours: 1.0
    - hours: 0.25
    - hours: 2.0
  initial_state:
    thermal_units:
      unit0:
        'on': false
        hours: 100.0
        starts_today: 0
      unit1:
        'on': true
        hours: 100.0
        output_mw: 30.09
      unit2:
        'on': true
        hours: 0.0
        output_mw: 35.97
        starts_today: 0
  series:
    series 0: [32.58, 0.68, 13.33, 5.08, 29.89]
    series 1: [20.18, 11.7, 14.33, 19.19, 26.15]
    series 2: [0.82, 0.98, 0.93, 0.84, 0.89]
    series 3: [1.0, 0.0, 0.0, 1.0, 1.0]
    series 4: [0.0, 0.0, 0.0, 0.0, 0.0]
    series 5: [17.13, 25.04, 26.67, 31.62, 41.92]
    series 6: [1.68, 2.73, 2.97, 2.01, 2.67]
    series 7: [0.23, 0.14, 0.47, 0.35, 0.49]
  uncertainty:
    kind: two_stage
    paths:
    - probability: 0.26640504470395415
      series:
        series 2: [0.78, 0.95, 0.9, 1.0, 0.99]
        series 4: [0.0, 0.0, 0.0, 0.0, 0.0]
        series 5: [9.44, 28.91, 43.71, 22.07, 29.68]
        series 7: [0.21, 0.43, 0.91, 0.7, 0.37]
    - probability: 0.35022428067851263
      series:
        series 2: [0.99, 0.94, 0.98, 0.81, 0.93]
        series 4: [0.0, 0.0, 0.0, 0.0, 0.0]
        series 5: [18.47, 22.05, 11.95, 10.52, 41.94]
        series 7: [0.38, 0.77, 0.73, 0.13, 0.57]
    - probability: 0.38337067461753316
      series:
        series 2: [0.96, 0.94, 0.78, 0.81, 0.88]
        series 4: [0.0, 0.0, 0.0, 0.0, 0.0]
        series 5: [31.71, 27.32, 46.94, 24.76, 48.93]
        series 7: [0.91, 0.89, 0.95, 0.51, 0.36]
    demand_quantile: 0.9
