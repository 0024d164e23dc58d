"""Cases as sheets, to edit as a planner would and read back."""

import io
import json

import openpyxl
import pytest

from app.formats.case_bytes import case_bytes, import_case
from app.formats.imported import ReadOptions
from app.model.faults import InvalidInputError

VALLEY = {
    "settings": "setting,value\nformat_version,1\nstart,2030-01-07 00:00\ntime_zone,Europe/Oslo\n",
    "steps": "count,hours\n3,2\n",
    "zones": "name,demand_mw\nvalley,demand\n",
    "zones.shortage_tiers": "zone,cost_per_mwh\nvalley,1000\n",
    "thermal_units": "name,zone,max_mw,cost_per_mwh\ngas,valley,80.5,60\noil,valley,1200,180\n",
    "reservoirs": "name,max_hm3,inflow_m3s,initial.storage_hm3\nlake,120,5,80\n",
    "hydro_plants": "name,zone,upstream,mw_per_m3s,max_mw\ndam,valley,lake,0.9,150\n",
    "series": "time,demand\n2030-01-07 00:00,60\n2030-01-07 02:00,70.5\n2030-01-07 04:00,75\n",
}


def valley(sheets=None, **options):
    """Synthetic. `sheets` replace its own, and None removes one."""
    files = {f"{name}.csv": text.encode() for name, text in (VALLEY | (sheets or {})).items() if text}
    return import_case(files, ReadOptions(**options))


def refused(sheets, **options):
    with pytest.raises(InvalidInputError) as caught:
        valley(sheets, **options)
    return caught.value.faults


def read_back(case, format):
    return import_case({f"case.{format}": case_bytes(case, format)})


def exactly(case):
    """Every number to its last bit and sign, with the order of the assets and of the series."""
    document = case.model_dump(mode="json")
    order = [list(each) for each in document["system"].values() if isinstance(each, dict)]
    return json.dumps(document, sort_keys=True), order, list(case.scenario_set.series)


def edited_workbook(content, edit):
    """Opened and saved by a library other than those that the product uses."""
    book, saved = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    edit(book)
    book.save(saved)
    return saved.getvalue()
