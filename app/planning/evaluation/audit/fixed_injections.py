"""Fixed injections, which only enter their zone's balance."""

from app.model.power import FixedInjection
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, injection: FixedInjection) -> None:
    replay.power[injection.zone].add(replay.by_slot(injection.power_mw))
