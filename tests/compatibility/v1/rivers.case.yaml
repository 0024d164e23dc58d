format_version: 1
system:
  zones:
    zone0:
      demand_mw: series 0
      imbalance_penalty:
        shortage:
        - up_to_mw: series 27
          cost_per_mwh: 31.908
        - up_to_mw: series 28
          cost_per_mwh: series 29
        - cost_per_mwh: series 30
        surplus:
        - up_to_mw: series 31
          cost_per_mwh: series 33
        - up_to_mw: series 32
          cost_per_mwh: series 34
        - cost_per_mwh: 48.166
        cost_per_hour: 117.897
    zone1:
      demand_mw: series 2
      shortage_tiers:
      - cost_per_mwh: series 1
        max_share: 0.161
        max_mw: 15.0
      - cost_per_mwh: 815.371
      surplus_cost_per_mwh: 13.605
  lines:
    line0:
      from_zone: zone0
      to_zone: zone1
      max_mw: 12.207
      reverse_max_mw: 16.825
      cost_per_mwh: 2.942
  fuels:
    gas:
      price_per_gj: 3.661
      co2_tonnes_per_gj: 0.05
  co2_price_per_tonne: series 3
  thermal_units:
    unit0:
      zone: zone0
      max_mw: 60.964
      cost_per_mwh: series 4
  renewables:
    wind0:
      zone: zone1
      max_mw: 60.0
      min_mw: 5.0
      availability: series 5
      cost_per_mwh: series 6
      curtailment_cost_per_mwh: 4.0
  fixed_injections:
    fixed0:
      zone: zone0
      power_mw: 7.053
  markets:
    market0:
      zone: zone0
      buy:
      - price_per_mwh: series 7
        max_mw: 10.19
      - price_per_mwh: 110.121
        max_mw: 30.0
      sell:
      - price_per_mwh: 43.666
        max_mw: 3.832
      - price_per_mwh: 4.635
        max_mw: 30.0
  reservoirs:
    place0:
      max_hm3: series 9
      min_hm3: 0.258
      final_target:
        level_hm3: 2.088
        exact: false
        cost_per_hm3: 9684.818
      final_value:
        tranches:
        - up_to_hm3: 2.4
          value_per_hm3: 14210.369
        - value_per_hm3: 3170.377
        reference_hm3: 0.098
      inflow_m3s: series 8
    place3:
      max_hm3: series 21
      min_hm3: 0.157
      min_zones:
      - level_hm3: 1.268
        cost_per_hm3_hour: 292.408
      - level_hm3: 0.955
        cost_per_hm3_hour: 156.458
      final_target:
        level_hm3: series 22
        exact: false
        cost_per_hm3: 42342.038
      inflow_m3s: series 20
  junctions:
    place1:
      inflow_m3s: series 13
    place2:
      inflow_m3s: series 16
  waterways:
    river0:
      max_m3s: series 12
      above_max_cost_per_hm3: 3423.818
      cost_per_hm3: series 11
      upstream: place0
      downstream: place3
    river1:
      cost_per_hm3: 136.779
      upstream: place1
      downstream: place2
    river2:
      cost_per_hm3: series 19
      upstream: place2
      downstream: place3
      travel_hours: 6.0
      final_value_per_hm3: 4730.666
  hydro_plants:
    plant0:
      zone: zone0
      upstream: place0
      downstream: place3
      curve:
      - flow_m3s: 20.0
        output_mw: 25.0
      - flow_m3s: 50.0
        output_mw: 41.335
      max_m3s: series 10
      availability: 0.531
      cost_per_mwh: 0.494
      spillway: {}
    plant1:
      zone: zone0
      upstream: place1
      downstream: place3
      curve:
      - flow_m3s: 20.0
        output_mw: 25.0
      - flow_m3s: 50.0
        output_mw: 50.263
      max_m3s: 35.889
      availability: series 14
      cost_per_mwh: series 15
      spillway: {}
    plant2:
      zone: zone0
      upstream: place2
      downstream: place3
      hyperplanes:
      - mw_per_m3s: 1.2
      - constant_mw: 8.0
        mw_per_m3s: 0.7
        mw_per_upstream_hm3: 0.0
        mw_per_downstream_hm3: -0.2
      max_m3s: 53.734
      spillway:
        max_m3s: series 18
        above_max_cost_per_hm3: 2817.431
        cost_per_hm3: series 17
    plant3:
      zone: zone1
      upstream: place3
      downstream: null
      hyperplanes:
      - mw_per_m3s: 1.2
      - constant_mw: 8.0
        mw_per_m3s: 0.7
        mw_per_upstream_hm3: 0.8
        mw_per_downstream_hm3: -0.0
      head_flow_limit:
        constant_m3s: 30.0
        m3s_per_upstream_hm3: 4.0
        m3s_per_downstream_hm3: -0.0
      max_m3s: series 24
      availability: series 25
      cost_per_mwh: 0.05
      spillway:
        max_m3s: 40.152
        above_max_cost_per_hm3: series 23
  pumps:
    pump2:
      zone: zone0
      intake: place2
      outlet: place0
      mw_per_m3s: 7.0
      max_m3s: 0.622
  energy_reservoirs:
    river:
      max_mwh: 300.0
      zone: zone1
      inflow_mw: 39.94
      max_output_mw: 30.0
      run_of_river:
        storable_share: series 26
  storage_units:
    battery0:
      max_mwh: 92.552
      min_mwh: 2.225
      zone: zone0
      max_charge_mw: 10.44
      max_discharge_mw: 15.265
      cycle_efficiency: 1.0
      cost_per_mwh: 0.0
  peak_contracts:
    divisible:
      final_value:
        tranches:
        - up_to_mwh: 40.0
          value_per_mwh: 73.942
        - value_per_mwh: 18.055
      zone: zone0
      max_mw: 10.025
      cost_per_mwh: 5.4
      all_or_nothing: false
  reservoir_groups: {}
scenario_set:
  horizon:
    start: '2030-01-01T00:00:00Z'
    steps:
    - block_hours: [2.0, 6.0, 3.0]
    - block_hours: [4.5]
    - block_hours: [6.0, 6.0, 2.0]
    - block_hours: [3.0]
    - block_hours: [6.0]
    - block_hours: [6.0]
    steps_per_stage: [1, 2, 1, 2]
    discount_rate_per_year: 9.0
  initial_state:
    reservoirs:
      place0:
        storage_hm3: 2.684
      place3:
        storage_hm3: 1.899
    energy_reservoirs:
      river:
        storage_mwh: 30.871
    storage_units:
      battery0:
        storage_mwh: 71.676
    peak_contracts:
      divisible:
        storage_mwh: 157.04
    waterways:
      river2:
        in_transit:
        - hours: 2.0
          flow_m3s: 28.949
        - hours: 2.0
          flow_m3s: 12.049
  series:
    series 0: [[76.621, 87.713, 115.032], [115.741], [109.899, 102.446, 117.571], [156.666], [105.808], [143.747]]
    series 1: [[205.587, 238.559, 256.05], [262.032], [225.002, 239.929, 294.701], [264.885], [258.497], [206.53]]
    series 2: [[65.218, 81.14, 73.782], [158.375], [60.275, 96.584, 65.842], [124.001], [64.653], [66.841]]
    series 3: [[4.797, 16.307, 34.581], [48.327], [16.031, 16.99, 49.469], [44.757], [7.609], [48.381]]
    series 4: [[75.656, 20.115, 58.291], [21.723], [25.697, 46.99, 49.389], [45.718], [50.997], [23.119]]
    series 5: [[0.779, 0.278, 0.913], [0.515], [0.304, 0.174, 0.485], [0.376], [0.623], [0.498]]
    series 6: [[-4.63, 3.331, -4.483], [3.276], [3.127, 4.24, 1.644], [-3.394], [-0.581], [-0.606]]
    series 7: [[62.647, 57.623, 63.514], [54.078], [57.067, 60.866, 58.553], [52.451], [69.317], [63.826]]
    series 8: [[33.321, 14.298, 37.796], [32.498], [39.18, 7.896, 19.087], [15.434], [24.556], [10.009]]
    series 9: [3.68, 3.981, 4.112, 3.907, 4.39, 3.925]
    series 10: [[38.994, 54.417, 44.001], [38.197], [38.595, 58.415, 58.852], [49.387], [38.363], [51.341]]
    series 11: [[65.031, 96.625, 162.521], [120.343], [105.307, 292.24, 51.062], [184.134], [11.562], [27.514]]
    series 12: [[28.4, 59.667, 49.057], [54.722], [21.979, 47.258, 37.597], [36.657], [48.33], [32.333]]
    series 13: [[20.539, 10.429, 15.656], [21.333], [6.315, 11.047, 16.816], [18.91], [32.0], [25.718]]
    series 14: [[0.781, 0.935, 0.599], [0.552], [0.697, 0.569, 0.778], [0.787], [0.566], [0.858]]
    series 15: [[1.67, 1.27, 2.752], [2.568], [0.663, 0.5, 2.747], [0.472], [2.272], [0.938]]
    series 16: [[14.447, 22.149, 37.039], [0.082], [6.491, 28.808, 15.779], [11.512], [38.516], [10.561]]
    series 17: [[214.25, 289.268, 228.83], [212.824], [216.962, 241.568, 81.364], [188.006], [240.866], [266.469]]
    series 18: [[56.233, 56.156, 23.905], [35.056], [38.256, 55.667, 36.77], [30.596], [20.794], [31.55]]
    series 19: [[234.217, 6.051, 49.498], [93.291], [159.603, 108.913, 264.792], [62.243], [168.49], [233.345]]
    series 20: [[37.184, 34.939, 5.421], [31.672], [27.014, 16.864, 1.023], [6.719], [29.978], [3.36]]
    series 21: [3.85, 3.804, 4.197, 3.887, 3.67, 3.896]
    series 22: [1.323, 1.947, 1.312, 1.91, 1.662, 2.22]
    series 23: [[6600.287, 3671.269, 4364.186], [4242.472], [7845.322, 1242.326, 3818.07], [4814.209], [3926.005], [5382.256]]
    series 24: [[44.965, 42.411, 50.604], [39.88], [48.207, 51.857, 33.919], [39.794], [58.341], [58.981]]
    series 25: [[0.996, 0.521, 0.913], [0.968], [0.951, 0.857, 0.838], [0.86], [0.787], [0.894]]
    series 26: [[0.551, 0.358, 0.266], [0.836], [0.728, 0.324, 0.776], [0.41], [0.645], [0.449]]
    series 27: [[1.713, 1.405, 0.568], [0.596], [0.553, 0.719, 6.672], [4.142], [1.029], [4.2]]
    series 28: [[19.938, 18.925, 12.543], [17.557], [27.159, 16.442, 19.088], [28.465], [13.122], [23.961]]
    series 29: [[83.869, 105.116, 75.177], [87.965], [75.78, 110.63, 114.037], [94.227], [118.671], [101.244]]
    series 30: [[523.691, 552.624, 272.358], [594.005], [325.686, 373.746, 231.146], [519.665], [301.604], [460.205]]
    series 31: [[1.747, 2.811, 3.074], [1.893], [0.281, 6.162, 7.603], [1.81], [1.301], [2.781]]
    series 32: [[9.821, 22.294, 16.108], [20.375], [27.929, 26.955, 28.277], [28.571], [20.976], [19.051]]
    series 33: [[-24.06, -22.439, -11.902], [-3.6], [-14.184, -24.907, -19.692], [-6.001], [-21.04], [-20.011]]
    series 34: [[2.855, 6.093, 8.364], [2.189], [5.995, 5.299, 4.449], [5.804], [8.141], [2.175]]
  uncertainty:
    kind: tree
    nodes:
    - name: node0
      probability: 1.0
      series:
        series 0: [[95.813, 114.399, 120.325]]
        series 1: [[264.011, 243.24, 288.693]]
        series 2: [[143.568, 153.336, 104.591]]
        series 5: [[0.73, 0.431, 0.279]]
        series 6: [[1.519, 4.46, 3.043]]
        series 7: [[55.704, 54.562, 65.433]]
        series 8: [[28.205, 34.544, 5.854]]
        series 9: [4.289]
        series 10: [[42.979, 38.2, 40.297]]
        series 14: [[0.997, 0.978, 0.542]]
        series 15: [[0.946, 2.159, 0.106]]
        series 16: [[1.437, 1.796, 34.738]]
        series 17: [[100.12, 95.622, 238.003]]
        series 19: [[95.57, 221.529, 110.802]]
        series 22: [1.276]
        series 26: [[0.471, 0.318, 0.253]]
        series 29: [[110.984, 110.787, 82.257]]
        series 30: [[459.769, 538.192, 325.826]]
        series 32: [[23.66, 24.605, 9.718]]
        series 33: [[-21.546, -6.242, -7.359]]
      parent: null
    - name: node1
      probability: 1.0
      series:
        series 0: [[142.673], [140.09, 93.274, 94.028]]
        series 1: [[211.057], [244.548, 210.976, 254.341]]
        series 2: [[122.458], [118.194, 67.165, 122.167]]
        series 5: [[0.752], [0.142, 0.595, 0.819]]
        series 6: [[-3.064], [4.134, 4.719, 2.116]]
        series 7: [[67.441], [55.436, 63.299, 68.523]]
        series 8: [[1.789], [32.833, 9.477, 32.045]]
        series 9: [4.114, 4.241]
        series 10: [[42.03], [43.506, 57.729, 32.137]]
        series 14: [[0.578], [0.986, 0.957, 0.573]]
        series 15: [[2.92], [0.796, 2.676, 2.714]]
        series 16: [[0.95], [0.388, 13.08, 37.247]]
        series 17: [[237.403], [116.055, 257.403, 92.269]]
        series 19: [[104.225], [57.143, 287.865, 241.089]]
        series 22: [1.54, 1.223]
        series 26: [[0.876], [0.478, 0.347, 0.497]]
        series 29: [[100.339], [103.948, 57.629, 116.215]]
        series 30: [[453.557], [178.123, 526.846, 587.357]]
        series 32: [[26.43], [8.215, 18.408, 20.962]]
        series 33: [[-2.8], [-12.431, -23.067, -1.662]]
      parent: node0
    - name: node2
      probability: 1.0
      series:
        series 0: [[65.344]]
        series 1: [[283.889]]
        series 2: [[134.167]]
        series 5: [[0.971]]
        series 6: [[-4.927]]
        series 7: [[58.71]]
        series 8: [[11.352]]
        series 9: [3.686]
        series 10: [[52.054]]
        series 14: [[0.671]]
        series 15: [[0.117]]
        series 16: [[5.345]]
        series 17: [[241.8]]
        series 19: [[181.761]]
        series 22: [1.144]
        series 26: [[0.687]]
        series 29: [[59.128]]
        series 30: [[452.934]]
        series 32: [[22.411]]
        series 33: [[-24.862]]
      parent: node1
    - name: node3
      probability: 0.4381988323830444
      series:
        series 0: [[135.853], [130.571]]
        series 1: [[288.505], [275.621]]
        series 2: [[152.199], [101.481]]
        series 5: [[0.034], [0.181]]
        series 6: [[-2.122], [-4.582]]
        series 7: [[52.163], [60.376]]
        series 8: [[10.1], [11.421]]
        series 9: [4.193, 4.284]
        series 10: [[55.861], [41.119]]
        series 14: [[0.855], [0.926]]
        series 15: [[0.453], [0.602]]
        series 16: [[25.918], [10.622]]
        series 17: [[57.803], [110.256]]
        series 19: [[4.795], [131.496]]
        series 22: [0.876, 1.192]
        series 26: [[0.352], [0.431]]
        series 29: [[58.777], [82.984]]
        series 30: [[459.535], [302.518]]
        series 32: [[28.398], [26.915]]
        series 33: [[-17.35], [-24.027]]
      parent: node2
    - name: node4
      probability: 0.5618011676169556
      series:
        series 0: [[136.819], [84.001]]
        series 1: [[233.216], [257.934]]
        series 2: [[159.888], [89.968]]
        series 5: [[0.469], [0.627]]
        series 6: [[1.834], [-2.878]]
        series 7: [[61.906], [60.882]]
        series 8: [[26.343], [4.6]]
        series 9: [3.701, 4.38]
        series 10: [[54.639], [54.827]]
        series 14: [[0.967], [0.98]]
        series 15: [[1.18], [2.262]]
        series 16: [[25.665], [22.394]]
        series 17: [[203.805], [95.83]]
        series 19: [[258.654], [122.107]]
        series 22: [1.037, 0.818]
        series 26: [[0.647], [0.362]]
        series 29: [[116.925], [63.65]]
        series 30: [[292.281], [592.859]]
        series 32: [[19.437], [28.285]]
        series 33: [[-5.464], [-22.026]]
      parent: node2
  risk:
    cvar_weight: 0.41
    tail_probability: 0.0
  future_costs:
  - cuts:
    - constant: 20178.462211
      reservoirs:
        place0: 1771.578
        place3: 1403.803
      energy_reservoirs:
        river: 15.622
      storage_units:
        battery0: 17.3
      peak_contracts:
        divisible: 66.685
    - constant: 28206.004066999998
      reservoirs:
        place0: 510.684
        place3: 10278.054
      energy_reservoirs:
        river: 23.139
      storage_units:
        battery0: 4.911
      peak_contracts:
        divisible: 37.319
    - constant: 1289.2943220000002
      reservoirs:
        place3: 321.958
      storage_units:
        battery0: 5.58
    - constant: 15788.366897
      reservoirs:
        place0: 1982.683
        place3: 5087.923
      storage_units:
        battery0: 4.923
  - cuts:
    - constant: 25103.619007
      reservoirs:
        place0: 1697.612
        place3: 1381.334
      energy_reservoirs:
        river: 36.983
      storage_units:
        battery0: 48.445
      peak_contracts:
        divisible: 82.378
