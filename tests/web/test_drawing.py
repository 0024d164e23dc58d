"""The drawings of rivers and zones."""

from itertools import combinations, pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from app.model.system import System
from app.web.cases.drawing.layers import lay_out
from app.web.cases.drawing.rivers import draw_rivers
from app.web.cases.drawing.zones import draw_zones

PAIRS = st.lists(st.lists(st.integers(0, 7), min_size=2, max_size=2, unique=True), max_size=12)


def assert_readable(drawing):
    boxes = [
        (n.x - n.width / 2, n.x + n.width / 2, n.y - n.height / 2, n.y + n.height / 2) for n in drawing.nodes
    ]
    assert all(0 <= a < b <= drawing.width and 0 <= c < d <= drawing.height for a, b, c, d in boxes)
    assert all(a[1] < b[0] or b[1] < a[0] or a[3] < b[2] or b[3] < a[2] for a, b in combinations(boxes, 2))


@settings(max_examples=20)
@given(plants=PAIRS, pumps=PAIRS)
def test_water_runs_down_the_page_and_nothing_overlaps(plants, pumps):
    names = [f"lake {'x' * 4 * number}" for number in range(8)]
    given = {
        "zones": {name: {} for name in names},
        "lines": {
            f"l{n}": {"from_zone": names[a], "to_zone": names[b], "max_mw": 1}
            for n, (a, b) in enumerate(pumps)
        },
        "reservoirs": {name: {"max_hm3": 1} for name in names},
        "hydro_plants": {
            f"p{n}": {"zone": "z", "upstream": names[min(ends)], "downstream": names[max(ends)]}
            for n, ends in enumerate(plants)
        },
        "pumps": {
            f"u{n}": {"zone": "z", "intake": names[a], "outlet": names[b], "mw_per_m3s": 1, "max_m3s": 1}
            for n, (a, b) in enumerate(pumps)
        },
    }
    system = System.model_validate(given)
    rivers, _ = draw_rivers(system)
    height = {node.name: node.y for river in rivers for node in river.nodes}

    assert height.keys() == {*names, *system.hydro_plants, *system.pumps}
    for name, plant in system.hydro_plants.items():
        assert height[plant.upstream] < height[name] < height[plant.downstream]
    for drawing in (*rivers, draw_zones(system)):
        assert_readable(drawing)


@settings(max_examples=20)
@given(st.lists(st.integers(0, 100), min_size=1, max_size=25))
def test_tributaries_never_cross(choices):
    edges = [(node, choice % node) for node, choice in enumerate(choices, start=1)]
    layout = lay_out([30] * (len(edges) + 1), edges, gap=5)
    hops = [hop for route in layout.routes for hop in pairwise(route)]

    for (a, b), (c, d) in combinations(hops, 2):
        if layout.layer[a] == layout.layer[c]:
            assert (layout.centre[a] - layout.centre[c]) * (layout.centre[b] - layout.centre[d]) >= 0


def test_what_is_too_large_to_read_is_not_drawn():
    system = System.model_validate({"zones": {f"bus {number}": {} for number in range(500)}})
    assert not draw_zones(system).nodes
