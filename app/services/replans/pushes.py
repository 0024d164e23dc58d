"""Forecasts and measured states, as other systems push them."""

import json
from datetime import datetime, timedelta
from uuid import UUID

from pydantic import TypeAdapter
from sqlalchemy.orm import Session

from app.model.faults import Fault, InvalidInputError, field_path
from app.model.replan import Forecast, Measurement
from app.model.runs import written
from app.planning.replanning.forecasts import Issued
from app.planning.replanning.refusals import forecast_faults, measurement_faults
from app.planning.replanning.state import Reading
from app.services.bodies import read_body
from app.services.idempotency import Write
from app.services.replans.replans import existing_replan
from app.services.replans.schedule import terms_of
from app.services.replans.views import Pushed
from app.store import replans
from app.store.database import now
from app.store.models.replans import ForecastRow, ReadingRow

# A forecast from the future would shut out all that follow it, but a sender's clock may be a little fast.
CLOCKS_DIFFER_BY = timedelta(minutes=5)
_ISSUED = TypeAdapter(Issued)


def check_forecast(replan_id: UUID, document: object) -> Write[Pushed]:
    forecast = read_body(Forecast, document)

    def write(session: Session) -> Pushed:
        replan, moment = existing_replan(session, replan_id, lock=True), now(session)
        faults = list(forecast_faults(forecast, terms_of(replan), replan.outline["paths"]))
        if forecast.issued_at and forecast.issued_at > moment + CLOCKS_DIFFER_BY:
            faults.append(Fault(path="issued_at", message=f"is still to come: it is {written(moment)}"))
        if faults:
            raise InvalidInputError(faults)
        answer = Pushed(taken=[])
        for name in (*forecast.series, *forecast.paths):
            issued, held = Issued.of(forecast, name, moment), session.get(ForecastRow, (replan_id, name))
            if held and held.issued_at > issued.issued_at:
                answer.outdated.append(name)
                continue
            body = _ISSUED.dump_json(issued).decode()
            session.merge(ForecastRow(replan_id=replan_id, name=name, issued_at=issued.issued_at, body=body))
            answer.taken.append(name)
        return answer

    return write


def check_measurement(replan_id: UUID, document: object) -> Write[Pushed]:
    measurement = read_body(Measurement, document)

    def write(session: Session) -> Pushed:
        replan, moment = existing_replan(session, replan_id, lock=True), now(session)
        if faults := list(measurement_faults(measurement, replan.outline["entries"])):
            raise InvalidInputError(faults)
        answer, shared = Pushed(taken=[]), {"replan_id": replan_id, "time": measurement.time}
        for kind, entries in measurement.state.model_dump(mode="json", exclude_unset=True).items():
            for name, value in entries.items():
                session.merge(
                    ReadingRow(kind=kind, name=name, pushed_at=moment, body=json.dumps(value), **shared)
                )
                answer.taken.append(field_path(kind, name))
        return answer

    return write


def newest_forecasts(session: Session, replan_id: UUID, names: list[str]) -> dict[str, Issued]:
    rows = (session.get(ForecastRow, (replan_id, name)) for name in names)
    return {row.name: _ISSUED.validate_json(row.body) for row in rows if row}


def newest_readings(session: Session, replan_id: UUID, until: datetime) -> dict[tuple[str, str], Reading]:
    rows = replans.readings(session, replan_id, until)
    return {(row.kind, row.name): Reading(row.time, row.pushed_at, json.loads(row.body)) for row in rows}
