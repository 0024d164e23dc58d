"""A worked example for every kind of asset, by name."""

from tests.support.worked.commitment import COMMITMENT
from tests.support.worked.features import FEATURES
from tests.support.worked.power import POWER
from tests.support.worked.stores import STORES
from tests.support.worked.water import WATER

WORKED = POWER | COMMITMENT | WATER | STORES | FEATURES
