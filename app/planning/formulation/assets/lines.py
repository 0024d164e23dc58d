"""Power between zones, with its losses."""

from app.model.arrays import Floats
from app.model.power import Line, LossTranche
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total


def add_lines(model: Builder) -> None:
    for name, line in model.system.lines.items():
        limit = model.values(line.max_mw)
        reverse_limit = limit if line.reverse_max_mw is None else model.values(line.reverse_max_mw)
        reverse_losses = line.losses if line.reverse_losses is None else line.reverse_losses
        forward, forward_loss = _one_way(model, line, line.from_zone, line.to_zone, limit, line.losses)
        reverse, reverse_loss = _one_way(
            model, line, line.to_zone, line.from_zone, reverse_limit, reverse_losses
        )
        model.record("lines", name, forward_mw=forward, reverse_mw=reverse)
        model.record("lines", name, forward_loss_mw=forward_loss, reverse_loss_mw=reverse_loss)


def _one_way(
    model: Builder, line: Line, sender: str, receiver: str, limit: Floats, losses: list[LossTranche]
) -> tuple[Linear, Linear]:
    parts = model.tranches(0, limit, [tranche.up_to_mw for tranche in losses if tranche.up_to_mw])
    fractions = [tranche.fraction for tranche in losses] or [0.0]
    flow = total(parts)
    loss = total([fraction * part for fraction, part in zip(fractions, parts, strict=True)])
    model.pay_hourly(flow, model.values(line.cost_per_mwh))
    model.supply[sender].append(-flow - line.sender_loss_share * loss)
    model.supply[receiver].append(flow - (1 - line.sender_loss_share) * loss)
    return flow, loss
