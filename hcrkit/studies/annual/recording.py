"""From a study to its record."""

import math
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import JsonValue

from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.compute.code import code_digest
from hcrkit.compute.digests import checksum, checksum_of_fields
from hcrkit.conditioning.from_assessment import years_ahead
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan
from hcrkit.parameters.schema import Section
from hcrkit.studies.annual.record import (
    FORMAT,
    ByYear,
    Keys,
    Point,
    Record,
    RuleRecord,
    Series,
    Setting,
)
from hcrkit.studies.points import point_label
from hcrkit.studies.study import GeneralStudy

CATCH = "Catch"
BIOLOGY = {
    "Stock weight": "stock_weight",
    "Catch weight": "catch_weight",
    "Maturity": "maturity",
}


def record_of(study: GeneralStudy, parameters: Section, ssb_unit: str) -> Record:
    """`parameters` are the notebook's, which may be the study's plan or keys of its own."""
    calendar = study.calendar
    withheld = _why_withheld(study)
    rules = {}
    for label, candidate in study.candidates.items():
        settings = {
            name: Setting(value=_plain(setting.value), basis=setting.basis)
            for name, setting in candidate.settings.items()
        }
        rules[label] = RuleRecord(
            rule=candidate.name,
            settings=settings,
            advice=study.advice[label].tac,
            given=label == study.chosen and not withheld,
        )
    points = {
        name: Point(value=point.value, basis=str(point.basis), how=point.how)
        for name, point in study.points.items()
        if math.isfinite(point.value)
    }
    return Record(
        format=FORMAT,
        version=metadata.version("hcrkit"),
        code=_code(study),
        last_data_year=study.last,
        advice_years=(calendar.advice_year, calendar.advice_year + calendar.interval - 1),
        unit=study.unit,
        ssb_unit=ssb_unit,
        chosen=study.chosen,
        withheld=withheld,
        rules=rules,
        points=points,
        keys=_keys(study.parameters, only_stated=False),
        stated=_keys(study.parameters, only_stated=True),
        notebook_keys={} if isinstance(parameters, Plan) else _keys(parameters, only_stated=False),
        data=_yearly_data(study) + _data_at_age(study.stock),
        history=_history(study.stock),
        ahead=years_ahead(study.stock.ages.source) if study.stock.ages else {},
    )


def _code(study: GeneralStudy) -> str:
    has_own_rule = study.parameters.rules[study.chosen].rule in study._own_rules
    if has_own_rule or not isinstance(study.parameters, GeneralInputs):
        return ""
    return code_digest()


def _why_withheld(study: GeneralStudy) -> list[str]:
    reasons = []
    # A notebook with a model of its own states its own points, so none counts as assumed there.
    if isinstance(study.parameters, GeneralInputs):
        for name in study.assumed_in_advice:
            reasons.append(f"it rested on an assumed {point_label(name)}")
    if study.checks.failed:
        reasons.append("the model failed its checks")
    return reasons


def _keys(section: Section, *, only_stated: bool) -> Keys:
    """Without those that only shape the document."""
    keys = section.model_dump(exclude={"format", "notebook", "document"}, exclude_unset=only_stated)
    return {name: _plain(value) for name, value in keys.items()}


def _plain(value: object) -> JsonValue:
    """A file is named without its folder, so that the record is the same wherever it is built."""
    if isinstance(value, Path):
        return {"name": value.name, "sha256": content_hash(value)}
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", type(value).__name__)


def content_hash(path: Path) -> str | None:
    """Of a file, or of a folder's files, whatever git has done to their line ends."""
    if not path.is_dir():
        return checksum(path)
    files = [file for file in path.iterdir() if file.is_file() and not file.name.startswith(".")]
    return checksum_of_fields({file.name: checksum(file) for file in files})


def _by_year(series: pd.Series) -> ByYear:
    return {int(year): float(value) for year, value in series.items() if math.isfinite(value)}


def _yearly_data(study: GeneralStudy) -> list[Series]:
    stock = study.stock.with_data_to(study.last)
    columns = [(CATCH, stock.catch), ("Landings", stock.landings.loc[: study.last])]
    if not stock.stand_in:
        for name, index in stock.indices.items():
            if name in (study.parameters.lags or {}) and name in stock.newer:
                index = pd.concat([index, pd.Series({stock.last_year + 1: stock.newer[name]})])
            columns.append((str(name), index))
    columns += [(name, real) for name, (real, _) in stock.indicators.items()]
    columns.append(("TAC", study.tac[study.given_tacs]))
    columns.append(("Advice", stock.past_advice.loc[: study.year - 1]))
    return [Series(name=name, values=_by_year(each)) for name, each in columns if each.count()]


def _data_at_age(stock: ConditionedStock) -> list[Series]:
    if stock.ages is None:
        return []
    tables = {name: getattr(stock.ages, field) for name, field in BIOLOGY.items()}
    mortality = np.median(stock.ages.source.natural_mortality, axis=0)
    tables["Natural mortality"] = pd.DataFrame(mortality, stock.ages.years, stock.ages.ages)
    if isinstance(stock.fit, AgeFit):
        tables["Catch numbers"] = stock.fit.data.catch_numbers
        tables |= {f"{survey.name} at age": survey.index for survey in stock.fit.data.surveys}
    series = []
    for name, table in tables.items():
        for age in table:
            series.append(Series(name=name, age=int(age), values=_by_year(table[age])))
    return series


def _history(stock: ConditionedStock) -> dict[str, ByYear]:
    draws = {"ssb": stock.ssb, "fishing_mortality": stock.fishing_mortality}
    if stock.ages is not None:
        draws["recruits"] = stock.ages.recruits
    medians = {name: _by_year(each.dropna(axis=1).median()) for name, each in draws.items()}
    return {name: values for name, values in medians.items() if values}
