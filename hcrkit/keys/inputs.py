"""The keys of a study whose stock is conditioned on files. docs/keys.md describes each."""

from typing import Literal, Self

from pydantic import Field, model_validator

from hcrkit.errors import require
from hcrkit.keys.data import Ages, CatchAtAgeKeys, Data, Production
from hcrkit.keys.plan import Plan, RuleKeys
from hcrkit.parameters.schema import Parameters

BIOLOGY = ("natural_mortality", "stock_weight", "maturity")
# For each model, the forms that its data may take: the keys that are needed, and those that may
# be added. The first form is taken if its key is given.
FORMS: dict[str, list[tuple[tuple[str, ...], tuple[str, ...]]]] = {
    "production": [(("tables",), ())],
    "catch_at_age": [
        (("lowestoft",), ()),
        (("catch_numbers", *BIOLOGY), ("surveys", "catch_weight", "spawning")),
    ],
    "assessment": [
        (("assessment",), ("stock",)),
        (("numbers", "fishing_mortality", *BIOLOGY), ("catch_weight", "draws", "spawning")),
    ],
}
BY_AGE = {key for forms in FORMS.values() for form in forms for keys in form for key in keys}
BY_AGE -= {"tables"}


class GeneralInputs(Plan, Parameters):
    """The parameter file that `hcrkit init` writes: a `Plan`, the data, and the model to fit.

    Parameters
    ----------
    model : {"production", "catch_at_age", "assessment"}
        The way in.
    data : dict
        The files. Catches, TACs and numbers × weights share one unit of weight.
    production, catch_at_age, ages : dict, optional
        The settings of each model.
    refit : bool
        Whether the catch-at-age model is refitted in the closed loop, in place of the shortcut.
    **others
        Those of `Plan` and of `hcrkit.report.Parameters`.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from hcrkit.report import Report
    >>> from hcrkit.studies import GeneralInputs
    >>> p = Report(GeneralInputs, files("hcrkit") / "starter/stock.yml", {"lag": 1}).parameters
    >>> p.model, p.calendar(2025).advice_year
    ('production', 2026)
    """

    model: Literal["production", "catch_at_age", "assessment"]
    data: Data
    production: Production = Production()
    catch_at_age: CatchAtAgeKeys = CatchAtAgeKeys()
    ages: Ages = Ages()
    rules: dict[str, RuleKeys] = Field(min_length=1, max_length=12)
    refit: bool = False

    @model_validator(mode="after")
    def _tests_suit_the_model(self) -> Self:
        if self.reference_set:
            self.reference_set.check_for(self.model, self.ages.recruitment.curve)
        for label, keys in (self.scenarios or {}).items():
            require(
                self.model != "production" or not keys.by_age,
                f"`scenarios.{label}`: a production model has no {' or '.join(keys.by_age)}. "
                "Change productivity in its place.",
            )
        require(
            not self.refit or self.model == "catch_at_age",
            f"`refit` needs `model: catch_at_age`. With `model: {self.model}`, use the shortcut.",
        )
        require(
            not (self.refit and self.lags), "`refit` takes all data at one `lag`. Remove `lags`."
        )
        return self

    @model_validator(mode="after")
    def _data_suit_the_model(self) -> Self:
        given = [key for key, value in self.data if value is not None]
        first, last = FORMS[self.model][0], FORMS[self.model][-1]
        by_tables = first[0][0] not in given and any(key in given for key in last[0])
        needed, optional = last if by_tables else first
        lacking = ", ".join(f"`data.{key}`" for key in needed if key not in given)
        if lacking and needed != last[0]:
            lacking += ", or else " + ", ".join(f"`data.{key}`" for key in last[0])
        require(not lacking, f"`model: {self.model}` needs {lacking}.")
        unread = [f"`data.{key}`" for key in given if key in BY_AGE - {*needed, *optional}]
        beside = f" beside `data.{needed[0]}`" if first != last else ""
        require(
            not unread,
            f"`model: {self.model}` does not read {', '.join(unread)}{beside}. "
            "Remove one or the other.",
        )
        return self
