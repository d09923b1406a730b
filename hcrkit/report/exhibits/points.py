"""The reference points, each with where it came from."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.keys.reference_points import POINTS
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits.labels import egg_note, four_figures, headings
from hcrkit.report.markup import literal
from hcrkit.studies.points import PointBasis, point_label

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

SHOWN = (*POINTS, "fmsy_uncapped", "msy", "b0")
FILES_OWN = "the assessment file's own forecast, and not a council's decision"


def reference_points(study: GeneralStudy) -> Table:
    """Each reference point in use with its basis, beside the model's own value.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `reference-points`. Any OFL or ABC in the assessment's file comes last. It has no
        CSV of its own: `stock_history` writes reference_points.csv.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.reference_points(example_study()).frame.loc["Blim", "basis"]
    'given'
    """
    rows = {}
    for name in dict.fromkeys([*SHOWN, *study.parameters.points_named]):
        if point := study.points.get(name):
            rows[point_label(name)] = (point.value, str(point.basis), point.how, point.model_value)
    if study.stock.ages is not None:
        for label, catch in study.stock.ages.source.source_advice.items():
            rows[label] = (catch, str(PointBasis.SOURCE), FILES_OWN, None)
    columns = ["value", "basis", "how", "model_value"]
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("point")
    weights = f" Weights are in {literal(study.unit)}." if study.unit else ""
    return Table(
        frame,
        "reference-points",
        f"The reference points.{weights}{egg_note(study, 'Levels of SSB are')} A point is given "
        "by the authors, read from the source assessment's file, estimated here, or assumed.",
        formats={"value": four_figures, "model_value": four_figures},
        headers=headings(frame, model_value="Model's own"),
        shade=(frame["basis"] == PointBasis.ASSUMED).to_numpy(),
        save=False,
    )


def points_csv(study: GeneralStudy) -> pd.DataFrame:
    """Every value that a setting may name, with its basis."""
    # These two are data and no points, though a setting may be a multiple of them.
    mortality = PointBasis.SOURCE if study.stock.fit is None else PointBasis.ESTIMATED
    bases = {"last_catch": PointBasis.GIVEN, "natural_mortality": mortality}
    bases |= {name: point.basis for name, point in study.points.items()}
    values = study.reference | {name: point.value for name, point in study.points.items()}
    frame = pd.Series(values).rename_axis("point").to_frame("value")
    return frame.assign(basis=[str(bases[name]) for name in values])
