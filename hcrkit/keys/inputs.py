"""The keys of a study whose stock is conditioned on files. docs/keys.md describes each."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from hcrkit.errors import require
from hcrkit.keys.data import Ages, CatchAtAgeKeys, Data, Production
from hcrkit.keys.plan import Plan, RuleKeys
from hcrkit.parameters.schema import Parameters


class DataForm(NamedTuple):
    """One form that a model's data may take, as keys under `data`."""

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()


BIOLOGY = ("natural_mortality", "stock_weight", "maturity")
# Each model's usual form, which is one key that names its files.
USUAL_FORM = {
    "production": DataForm(("tables",)),
    "catch_at_age": DataForm(("lowestoft",)),
    "assessment": DataForm(("assessment",), ("stock",)),
}
# A model by age may have a plain table for each quantity instead.
TABLES_AT_AGE = {
    "catch_at_age": DataForm(("catch_numbers", *BIOLOGY), ("surveys", "catch_weight", "spawning")),
    "assessment": DataForm(
        ("numbers", "fishing_mortality", *BIOLOGY), ("catch_weight", "draws", "spawning")
    ),
}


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
        form = _form_in_use(self.model, given)
        at_age = TABLES_AT_AGE.get(self.model)

        lacking = _quoted(key for key in form.needed if key not in given)
        if lacking and at_age and form != at_age:
            lacking += f", or else {_quoted(at_age.needed)}"
        require(not lacking, f"`model: {self.model}` needs {lacking}.")

        of_other_forms = _keys_by_age() - set(form.needed + form.optional)
        unread = _quoted(key for key in given if key in of_other_forms)
        beside = f" beside `data.{form.needed[0]}`" if at_age else ""
        require(
            not unread,
            f"`model: {self.model}` does not read {unread}{beside}. Remove one or the other.",
        )
        return self


def _form_in_use(model: str, given: Collection[str]) -> DataForm:
    """The usual form, unless its key is absent and some table at age is given."""
    usual = USUAL_FORM[model]
    at_age = TABLES_AT_AGE.get(model)
    if at_age is None or any(key in given for key in usual.needed):
        return usual
    return at_age if any(key in given for key in at_age.needed) else usual


def _keys_by_age() -> set[str]:
    """The keys that only some forms read. `tables` may stand beside any form."""
    keys: set[str] = set()
    for form in [*USUAL_FORM.values(), *TABLES_AT_AGE.values()]:
        keys.update(form.needed, form.optional)
    return keys - {"tables"}


def _quoted(keys: Iterable[str]) -> str:
    return ", ".join(f"`data.{key}`" for key in keys)
