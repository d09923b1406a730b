"""The keys that say what a study does with a stock. docs/keys.md describes each."""

from typing import Annotated, Any, Self

from pydantic import Field, NonNegativeFloat, ValidationError, model_validator

from hcrkit.errors import InputError, require
from hcrkit.keys.calendar import Calendar
from hcrkit.keys.multiples import multiple, points_named
from hcrkit.keys.objectives import (
    POOLED,
    Bounds,
    NumberOrMultiple,
    ObjectiveKeys,
    Objectives,
    SearchKeys,
    Tune,
)
from hcrkit.keys.reference_points import PointKeys
from hcrkit.keys.reference_set import SetKeys
from hcrkit.keys.scenarios import AssessmentError, ScenarioKeys
from hcrkit.parameters.schema import Parameters, Section, Values
from hcrkit.wording import suggestion

BASE = "Base"
USUAL_LIMIT = "0.3 bmsy"  # where there is no `reference_points` section
MOST_REPLICATE_YEARS = 20_000_000
CARRIED = ("format", "notebook", "seed", "replicates", "years", "data_until", "circumstances")


class RuleKeys(Section):
    rule: str
    settings: dict[str, Any] | None = None
    limits: dict[str, Any] | None = None
    indices: Values[str] | None = None
    tune: Tune | None = None
    search: SearchKeys | None = None
    interval: int | None = Field(default=None, ge=1, le=10)
    sliding_years: bool = False

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, given: Any) -> Any:
        return {"rule": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _has_years_to_slide(self) -> Self:
        if not self.sliding_years:
            return self
        years = (self.settings or {}).get("reference_years")
        require(
            isinstance(years, list | tuple) and [type(year) for year in years] == [int, int],
            "`sliding_years` needs a first and a last year as `settings.reference_years`.",
        )
        return self

    @property
    def varied(self) -> dict[str, Bounds]:
        """The settings that `tune` or `search` finds, each with its bounds."""
        if self.tune:
            return {self.tune.setting: self.tune.bounds}
        return self.search or {}

    def slid_to(self, data_year: int) -> dict[str, Any]:
        """Settings that change with the data: a target cannot rest on years still to come."""
        if not (self.sliding_years and self.settings):
            return {}
        first, last = self.settings["reference_years"]
        back = max(last - data_year, 0)
        return {"reference_years": (first - back, last - back)}

    def as_of(self, data_year: int) -> Self:
        settings = (self.settings or {}) | self.slid_to(data_year)
        return self.model_copy(update={"settings": settings})


class Checks(Section):
    """The keys that say when circumstances are exceptional.

    Parameters
    ----------
    level : float
        A new value outside this central share of its projection raises a flag.
    most_missing : int
        So do more indices missing in the new year than this.
    window, least : int
        So does an index with fewer than `least` values in the last `window` years.

    Examples
    --------
    >>> from hcrkit.studies import Checks
    >>> Checks(level=0.9)
    Checks(level=0.9, most_missing=1, window=5, least=3)
    """

    level: float = Field(default=0.95, ge=0.5, le=0.999)
    most_missing: int = Field(default=1, ge=0)
    window: int = Field(default=5, ge=1, le=50)
    least: int = Field(default=3, ge=0, le=50)


class Plan(Section):
    """What a study does with a stock, whichever way that was conditioned.

    Parameters
    ----------
    rules : dict
        The candidates by label. Each is a rule's name, or its keys.
    reference_points : dict, optional
        The adopted points, such as `blim`, `btrigger` and `fmsy`: see docs/reference-points.md.
    limit : float or str, optional
        Blim, if `reference_points` does not give it: a biomass in the unit of the catch, or a
        multiple of each model's own `bmsy`, `b0` or `ssb_f0`. With neither key, 0.3 bmsy.
    risk : float
        The accepted share of years and replicates below Blim.
    years, replicates, seed : int
        The years of simulated advice, the number of replicates, and their seed.
    lag, interval : int
        Years from the last data to the advice, and years for which a TAC holds.
    first_decision : int, optional
        The last data year of the first decision. Without it, the newest data bring one.
    first_tac : float, optional
        The TAC in force at the first decision, in the unit of the catch. With it, later TACs
        are the advice rule's own.
    **others
        `data_until`, `rebuilding_years`, `advice_rule`, `shortcut`, `scenarios`, `circumstances`
        and `check_ended`, as in docs/keys.md; `objectives`, as in docs/objectives.md; and
        `reference_set` and `lags`, as in docs/reference-sets.md.

    Examples
    --------
    >>> from hcrkit.studies import Plan
    >>> plan = Plan(rules={"Slope": "index_slope"}, lag=1, interval=2, first_decision=2007)
    >>> plan.calendar(2024).period()
    '2024–2025'
    """

    seed: int = Field(default=1, ge=0, lt=2**63)
    replicates: int = Field(default=500, ge=10, le=50_000)
    years: int = Field(default=25, ge=3, le=100)
    data_until: int | None = None
    lag: int = Field(default=2, ge=1, le=5)
    lags: dict[str, Annotated[int, Field(ge=1, le=10)]] | None = None
    interval: int = Field(default=1, ge=1, le=10)
    first_decision: int | None = None
    first_tac: NonNegativeFloat | None = None
    reference_points: PointKeys | None = None
    limit: NumberOrMultiple | None = USUAL_LIMIT
    risk: float = Field(default=0.05, gt=0, lt=1)
    rebuilding_years: int = Field(default=0, ge=0)
    objectives: Objectives | None = None
    rules: dict[str, RuleKeys] = Field(min_length=1)
    advice_rule: str | None = None
    shortcut: AssessmentError = AssessmentError()
    reference_set: SetKeys | None = None
    scenarios: Annotated[dict[str, ScenarioKeys], Field(max_length=12)] | None = None
    circumstances: Checks = Checks()
    check_ended: bool = False

    @classmethod
    def from_parameters(cls, p: Parameters, **keys: Any) -> Self:
        """A plan for a notebook that has keys of its own.

        Parameters
        ----------
        p : Parameters
            The notebook's, of which `seed`, `replicates`, `years`, `data_until` and
            `circumstances` carry over.
        **keys
            The plan's other keys.

        Returns
        -------
        Plan
            Checked as a parameter file is.
        """
        shared = {key: value for key, value in p if key in CARRIED and key in cls.model_fields}
        try:
            return cls(**(shared | keys))
        except ValidationError as error:
            fault = error.errors()[0]
            where = f"`{'.'.join(map(str, fault['loc']))}`: " if fault["loc"] else ""
            raise InputError(where + fault["msg"].removeprefix("Value error, ")) from None

    @property
    def chosen(self) -> str:
        """The label of the rule that gives the advice."""
        return self.advice_rule or next(iter(self.rules))

    @property
    def points_named(self) -> list[str]:
        """The reference points of which some key is a multiple."""
        typed: list[Any] = []
        if self.reference_points:
            typed += self.reference_points.typed.values()
        for rule in self.rules.values():
            typed += (rule.settings or {}).values()
            typed += (rule.limits or {}).values()
            for bounds in rule.varied.values():
                typed += bounds
        typed += [objective.threshold for objective in (self.objectives or {}).values()]
        return points_named(typed)

    def calendar(self, last: int) -> Calendar:
        """Where the decisions stand with data to the year `last`."""
        return Calendar(last, self.lag, self.interval_of(self.chosen), self.first_decision)

    def interval_of(self, rule: str) -> int:
        """The years for which a TAC holds under the rule with this label."""
        return self.rules[rule].interval or self.interval

    @model_validator(mode="before")
    @classmethod
    def _limit_by_default(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("limit") is not None:
            return given
        has_section = given.get("reference_points") is not None
        return given | {"limit": None if has_section else USUAL_LIMIT}

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        require(
            self.advice_rule is None or self.advice_rule in self.rules,
            f"`advice_rule` must be the label of one of the rules: {', '.join(self.rules)}.",
        )
        require(self.rebuilding_years < self.years, "`rebuilding_years` must be below `years`.")
        require(
            self.first_tac is None or (self.first_decision and not self.rules[self.chosen].varied),
            "`first_tac` needs a `first_decision`, and an advice rule that is not tuned.",
        )
        _check_aims(self.objectives or {}, self.rules, self.years)
        scenarios = self.scenarios or {}
        require(BASE not in scenarios, f"the scenario {BASE} is always run. Use another label.")
        require(POOLED not in scenarios, f"{POOLED} names the pooled models. Use another label.")
        intervals = {self.interval_of(label) for label in self.rules}
        require(
            not self.first_decision or intervals == {self.interval},
            "with a `first_decision`, all rules share one calendar. Remove a rule's `interval`.",
        )
        for name, lag in (self.lags or {}).items():
            require(
                lag >= self.lag - 1,
                f"`lags`: {name} can be at most one year newer than the rest, whose `lag` is "
                f"{self.lag}.",
            )
        if self.reference_set:
            self.reference_set.check_replicates(self.replicates)
        for label in [*self.rules, *scenarios]:
            require(label.strip(), "a label is blank. Give a name.")
        self._check_limit()
        self._check_size()
        return self

    def _check_limit(self) -> None:
        if self.limit is None:
            return
        require(
            self.reference_points is None or self.reference_points.blim is None,
            "`limit` and `reference_points.blim` both give Blim. Remove `limit`.",
        )
        factor, name = multiple(self.limit) or (self.limit, "b0")
        require(
            factor > 0 and name in ("b0", "bmsy", "ssb_f0"),
            "`limit` must be a biomass above 0, or a multiple of bmsy or b0.",
        )

    def _check_size(self) -> None:
        scenarios = 1 + len(self.scenarios or {})  # with the base case
        if self.reference_set:
            scenarios += 1
        size = self.replicates * self.years * len(self.rules) * scenarios
        require(
            size <= MOST_REPLICATE_YEARS,
            f"replicates × years × rules × scenarios is {size:,}, and the limit is "
            f"{MOST_REPLICATE_YEARS:,}. Use fewer of one of them.",
        )


def _check_aims(
    objectives: dict[str, ObjectiveKeys], rules: dict[str, RuleKeys], years: int
) -> None:
    """The checks that need the keys of the objectives and of the rules together."""
    for label, keys in objectives.items():
        first, last = keys.years or (1, years)
        require(
            1 <= first <= last <= years,
            f"`objectives.{label}.years` must be a first and a last year from 1 to {years}. The "
            "first year of advice is 1.",
        )
    judged = [label for label, keys in objectives.items() if keys.threshold is not None]
    for label, rule in rules.items():
        where = f"`rules.{label}`:"
        require(not (rule.tune and rule.search), f"{where} give `tune` or `search`, and not both.")
        require(judged or not rule.search, f"{where} `search` needs an objective with a threshold.")
        if rule.tune and (aim := rule.tune.objective) is not None:
            hint = suggestion(aim, judged) if judged else "add one under `objectives`."
            require(aim in judged, f"{where} no objective with a threshold is called {aim}: {hint}")
