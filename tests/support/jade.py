"""A synthetic JADE folder, small enough to solve on paper.

Two weeks of 40 peak and 60 base hours. The line carries 80 MW of hydro north, so each peak lacks 20 MW:
gas gives 15 and then 10 MW at 52 per MWh (52,000), and the rest is shed (200,000 at 500 and 400,000 at
2,000). The lake ends at 50 + 10.8 - 49.6 = 11.2 hm3, or 2,800 MWh: 2,200 short of the table's end, at 30.
"""

OPTIMUM = 52_000 + 600_000 + 2_200 * 30

FILES = {
    "run.csv": """% Synthetic
Problem start year, 2020
Problem start week, 52
Number of weeks, 2
Sample start year, 2019
Sample end year, 2019
LB flow penalty, 500
UB flow penalty, 5
""",
    "hours_per_block.csv": "YEAR,WEEK,peak,base\n2020,52,40,60\n2021,1,40,60\n",
    "demand.csv": """% MW,,,,
NODE,YEAR,WEEK,peak,base
North,2020,52,100,50
North,2021,1,100,50
South,2020,52,10,10
South,2021,1,10,10
""",
    "lost_load.csv": """NODE,PROPORTION,BOUND,COST
North,1,0.95,2000
North,0.5,0.05,500
NORTH,0.5,0.05,500
""",
    "transmission.csv": "FROM_NODE,TO_NODE,CAPACITY\nNorth,South,30\nSouth,North,80\n",
    "transmission_outages.csv": "YEAR,WEEK,North_to_South\n2020,52,0\n2021,1,20\n",
    "thermal_fuel_costs.csv": ",,gas,CO2\nCO2_CONTENT,,0.05,\nYEAR,WEEK,,\n2020,52,4,20\n2021,1,4,20\n",
    "thermal_stations.csv": """% Synthetic
GENERATOR,NODE,FUEL,HEAT_RATE,CAPACITY,OMCOST,START_YEAR,START_WEEK,END_YEAR,END_WEEK
Turbine,North,Gas,10,15,2,0,0,0,0
""",
    "station_outages.csv": "YEAR,WEEK,TURBINE,Wind\n2020,52,0,2\n2021,1,5,2\n",
    "fixed_stations.csv": "STATION,NODE,YEAR,WEEK,peak,base\nWind,South,all,all,12,12\n",
    "reservoirs.csv": "RESERVOIR, INI_STATE\nLake, 50\n",
    "reservoir_limits.csv": "YEAR,WEEK,Lake MAX_LEVEL\n2020,52,100\n2021,1,100\n",
    "hydro_stations.csv": "GENERATOR,HEAD_WATER_FROM,TAIL_WATER_TO,POWER_SYSTEM_NODE,CAPACITY,SPECIFIC_POWER,"
    "SPILLWAY_MAX_FLOW\nDam,lake,Tail,South,200,0.9,na  % no limit, really\n",
    "hydro_arcs.csv": "ORIG,DEST,MIN_FLOW,MAX_FLOW\n\nTail,SEA, na, na\n",
    "terminal_water_value.csv": "STORED_ENERGY,VALUE\n2,40\n5,30\n",
    "inflows.csv": "CATCHMENT,,Lake\nYEAR,WEEK\n2018,1,35\n2019,1,20\n2020,52,10\n2021,1,999\n",
}


def write_folder(folder, *edits):
    """Each edit is (file, old text, new text). With no old text, the new is appended."""
    files = dict(FILES)
    for file, old, new in edits:
        assert old in files.setdefault(file, "")
        files[file] = files[file].replace(old, new) if old else files[file] + new
    folder.mkdir(exist_ok=True)
    for file, text in files.items():
        (folder / file).write_text(text, encoding="utf-8")
    return folder
