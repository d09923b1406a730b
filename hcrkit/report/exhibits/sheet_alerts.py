"""The boxes that open an advice sheet, whatever its author writes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcrkit.report.exhibits.caveats import advice_note, is_assumed
from hcrkit.report.exhibits.labels import say
from hcrkit.report.markup import div, literal
from hcrkit.studies.points import point_label

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

WITHHELD_TITLE = "No TAC is advised."
ASSUMED_TITLE = "Assumed reference points"


def assumed_boxes(study: GeneralStudy) -> list[str]:
    """That the TAC rests on an assumed point, and that the stock or a risk is set against one."""
    boxes = []
    if note := advice_note(study):
        boxes.append(div(f'.callout-important title="{WITHHELD_TITLE}"', note.strip()))
    assumed = [point_label(name) for name in ("blim", "fmsy") if is_assumed(study, name)]
    if assumed:
        verb, them = ("is", "it") if len(assumed) == 1 else ("are", "them")
        text = (
            f"{say.listed(assumed)} {verb} assumed. The stock’s status against {them} is not "
            f"known, and results against {them} only compare the options."
        )
        boxes.append(div(f'.callout-warning title="{ASSUMED_TITLE}"', literal(text)))
    return boxes
