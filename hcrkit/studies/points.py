"""A reference point, with where it came from."""

from dataclasses import dataclass
from enum import StrEnum

from hcrkit.keys.multiples import spr_level

LABELS = {
    "b0": "B0",
    "b40": "B40%",
    "btrigger": "Btrigger",
    "f01": "F0.1",
    "fmsy_uncapped": "Uncapped Fmsy",
    "msy": "MSY",
    "natural_mortality": "M",
    "ssb_f0": "SB(F=0)",
}


class PointBasis(StrEnum):
    """In order of precedence. Notebooks print it as text."""

    GIVEN = "given"  # in the parameter file
    SOURCE = "source"  # in the assessment's own file
    ESTIMATED = "estimated"
    ASSUMED = "assumed"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class ReferencePoint:
    """`how` is a few words, such as "1.4 × Blim". `model_value` is the model's own, if any."""

    value: float
    basis: PointBasis
    how: str
    model_value: float | None = None

    @property
    def assumed(self) -> bool:
        """Whether it only stands in for a point, so that nothing may be concluded from it."""
        return self.basis is PointBasis.ASSUMED


def point_label(name: str) -> str:
    """A point's name as a sentence has it, such as Blim or F45%."""
    if spr_level(name):
        return f"{name.capitalize()}%"
    return LABELS.get(name, name.capitalize())


def multiple_label(factor: float, name: str) -> str:
    return point_label(name) if factor == 1 else f"{factor:g} × {point_label(name)}"
