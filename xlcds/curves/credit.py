"""Credit curves."""

from dataclasses import dataclass
from enum import StrEnum

from xlcds.curves.nodes import Curve, flat_nodes, nodes_from_factors, nodes_from_rates
from xlcds.numerics import Floats


class Interpolation(StrEnum):
    """The shape of the hazard between pillars."""

    CONSTANT = "constant"
    LINEAR = "linear"


@dataclass(frozen=True, eq=False)
class CreditCurve(Curve):
    """Survival probabilities. Call it with years from the valuation date."""

    @staticmethod
    def flat(hazard: float) -> "CreditCurve":
        return CreditCurve(flat_nodes(hazard))

    @staticmethod
    def from_survival(times: Floats, survival: Floats) -> "CreditCurve":
        return CreditCurve(nodes_from_factors(times, survival))

    @staticmethod
    def from_hazards(
        times: Floats, hazards: Floats, interpolation: Interpolation = Interpolation.CONSTANT
    ) -> "CreditCurve":
        linear = interpolation is Interpolation.LINEAR
        return CreditCurve(nodes_from_rates(times, hazards, linear=linear))

    def seen_from(self, time: float) -> "CreditCurve":
        """Survival from `time` on, given survival until then."""
        return CreditCurve(self.nodes_seen_from(time))
