"""The catch options that an annual report carries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcrkit.models import AgeModel
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits.caveats import advice_note, points_note, tuning_note
from hcrkit.report.exhibits.labels import (
    biomass_name,
    egg_note,
    headings,
    weight_format,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.tables import Format

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

CATCHES = ["catch", "landings", "discards"]


def catch_options(study: GeneralStudy) -> Table:
    """What each catch in the advice year would do. The rule that advises is in bold.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `catch-options`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.catch_options(example_study()).frame.index[:2].tolist()
    ['Zero catch', 'Fmsy']
    """
    frame = study.catch_options
    year = study.year
    biomass = biomass_name(study)
    short = short_biomass_name(study)
    formats: dict[str, Format] = dict.fromkeys(CATCHES, weight_format(frame["catch"]))
    formats |= {"fishing_mortality": ".3f", "ssb": weight_format(frame["ssb"]), "risk": ".1%"}
    formats |= dict.fromkeys(["ssb_change", "tac_change"], _change)
    headers = headings(
        frame,
        fishing_mortality="$F$",
        ssb=f"{short} {year + 1}",
        ssb_change=f"{short} change",
        tac_change="TAC change",
    )
    return Table(
        frame,
        "catch-options",
        f"{literal(with_unit('Catch options', study.unit))} for {year}. Changes are from the "
        f"{biomass} of {year} and the TAC of {year - 1}. Risk is the chance of being below "
        f"$B_\\text{{lim}}$ in {year + 1}.{egg_note(study, 'SSB is')}"
        f"{points_note(study, 'blim', 'fmsy')}{advice_note(study)}{tuning_note(study)}",
        formats={name: formats[name] for name in frame},
        headers={name: headers[name] for name in ["option", *frame]},
        bold=frame.index == f"Rule: {study.chosen}",
        last_data_year=study.last,
    )


def short_biomass_name(study: GeneralStudy) -> str:
    has_spawners = study.stock.ssb_in_eggs or isinstance(study.stock.model, AgeModel)
    return "SSB" if has_spawners else "Biomass"


def _change(share: float) -> str:
    return f"{share:+.0%}".replace("-", "−") if round(share, 2) else "0%"
