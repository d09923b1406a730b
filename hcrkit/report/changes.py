"""What changed since the last archived report, as facts and exhibits for a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hcrkit.errors import require
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.parameters.archive import INPUTS, Archive, previous_archive
from hcrkit.report import start
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits import changes as shown
from hcrkit.report.exhibits.labels import biomass_name, ssb_unit
from hcrkit.report.markup import literal
from hcrkit.studies.annual import differences
from hcrkit.studies.annual.last_advice import last_advice, passes_over_archive
from hcrkit.studies.annual.record import FILE, Record, Step, read_record
from hcrkit.studies.annual.recording import record_of
from hcrkit.studies.annual.rerun import Source
from hcrkit.studies.annual.steps import split
from hcrkit.studies.points import point_label
from hcrkit.studies.study import GeneralStudy

if TYPE_CHECKING:
    from hcrkit.report.notebook import Report


class Changes:
    """Last year's advice, and what changed since the newest archive of an earlier data year.

    Make it once, in the notebook's set-up. In a build it also writes study.json, the record that
    the next report will read. A fact that does not apply is empty or zero, so it can be the
    condition of its own passage, and an exhibit that does not apply is None.

    Parameters
    ----------
    report : Report
        The open report, beside whose parameter file the archives lie.
    study : GeneralStudy
        The study that gives the advice.

    Examples
    --------
    >>> from importlib.resources import files
    >>> from hcrkit.report import Changes, Report, exhibits
    >>> from hcrkit.starter import example_study
    >>> from hcrkit.studies import GeneralInputs
    >>> report = Report(GeneralInputs, files("hcrkit") / "starter/stock.yml")
    >>> study = example_study()
    >>> changes = Changes(report, study)
    >>> changes.since, changes.given, changes.recomputed  # there is no archive
    (0, False, True)
    >>> advice = exhibits.advice(study, changes=changes)
    >>> report.show(changes.steps_table(), changes.data_table(), changes.settings_table())
    >>> report.show(changes.points_table(), changes.history_figure())

    The sentences go in Markdown cells:

        ::: {when="`{python} changes.given`"}
        That is `{python} say.change(study.advised.tac, changes.last_advice)` the advice of
        `{python} say.weight(changes.last_advice)` for `{python} changes.last_period`.
        :::

        ::: {when="`{python} changes.revised`"}
        These data were revised: `{python} say.listed(changes.revised)` (@tbl-changed-data).
        :::
    """

    def __init__(self, report: Report[Any], study: GeneralStudy) -> None:
        self._study = study
        self._new = record_of(study, report.parameters, ssb_unit(study))
        catches = study.stock.catch.to_dict()
        self._archive = previous_archive(start.record["parameter_file"], study.last, catches)
        self._old = read_record(self._archive.report) if self._archive else None
        self._steps: list[Step] = []
        if self._archive and self._old:
            self._steps = _steps_since(self._archive, self._old, self._new, study)
            compared = {
                "since": self._old.digest,
                "steps": self._steps,
                "earlier_advice": self.archived_advice,
            }
            self._new = self._new.model_copy(update=compared)
        self._last = last_advice(study, self._old)
        if path := report._claim(FILE):
            self._new.write(path)

    # Last year's advice

    @property
    def basis(self) -> str:
        """Where `last_advice` comes from: "archive", "column" or "recomputed"."""
        return self._last.basis if self._last else ""

    @property
    def given(self) -> bool:
        """Whether `last_advice` is what was given, by the archive or a column of past advice."""
        return self.basis in ("archive", "column")

    @property
    def recomputed(self) -> bool:
        """Whether it is only today's analysis, without the last year of data."""
        return self.basis == "recomputed"

    @property
    def last_advice(self) -> float:
        """The TAC. Zero may be a closure, so make `given` or `recomputed` the condition."""
        return self._last.tac if self._last else 0.0

    @property
    def last_period(self) -> str:
        """The year or years that it was for."""
        return self._last.period if self._last else ""

    @property
    def archived_advice(self) -> dict[int, float]:
        """The advice that the archived reports gave, by the year that it was for."""
        return self._old.advice_by_year if self._old else {}

    @property
    def withheld(self) -> list[str]:
        """Why the archived TAC was not advice, such as "the model failed its checks"."""
        return self._old.withheld if self._old else []

    @property
    def advice_unused(self) -> bool:
        """Whether the rule builds on the TAC, as its last advice is in the archive alone."""
        return self._old is not None and passes_over_archive(self._study, self._old)

    # The account

    @property
    def since(self) -> int:
        """The last data year of the archived report. Without one, the facts below are empty."""
        return self._old.last_data_year if self._old else 0

    @property
    def unrecorded(self) -> int:
        """That year instead, if the archive has no record of its study to compare with."""
        return self._archive.year if self._archive and not self._old else 0

    @property
    def new_years(self) -> str:
        """The years of data that were added, such as "2020" or "2020–2021"."""
        return shown.say.years(self.since + 1, self._study.last) if self._old else ""

    @property
    def revised(self) -> list[str]:
        """Each revision, such as "Autumn in 2018 (from 10.5 to 12)". Long runs are summarised."""
        return shown.revision_phrases(self._old, self._new) if self._old else []

    @property
    def settings(self) -> list[str]:
        """The keys that changed, and the tuned settings that did."""
        if self._old is None:
            return []
        return [each.key for each in differences.changed_settings(self._old, self._new)]

    @property
    def points(self) -> list[str]:
        """The reference points that changed in value or basis, as text names them."""
        if self._old is None:
            return []
        return [point_label(name) for name in differences.changed_points(self._old, self._new)]

    @property
    def moved(self) -> list[str]:
        """How estimates moved, such as "biomass in 2019 by −3.0% (… over all years)"."""
        return shown.history_phrases(self._old, self._new) if self._old else []

    @property
    def versions(self) -> str:
        """Such as "from 0.1.0 to 0.2.0", if hcrkit's version changed."""
        if self._old is None or self._old.version == self._new.version:
            return ""
        return f"from {self._old.version} to {self._new.version}"

    @property
    def steps(self) -> dict[str, float]:
        """The change in the TAC by its cause, such as "revised data". They add up to the whole."""
        return shown.step_changes(self._old, self._steps) if self._old else {}

    # The exhibits

    def steps_table(self) -> Table | None:
        """The `steps` from the archived TAC to the new one, labelled `change-steps`.

        Its caption tells of `withheld`, `advice_unused` and `versions`.
        """
        if self._old is None:
            return None
        table = shown.steps_table(self._old, self._new, self._steps)
        notes = shown.say.sentences(
            self.withheld and f"The old TAC was not advice, as {shown.say.listed(self.withheld)}",
            self.advice_unused
            and "The rule builds on the TAC in force, as the data do not give the last advice",
            self.versions and f"The version of hcrkit changed {self.versions}",
        )
        return table.changed(caption=f"{table.caption} {literal(notes)}".strip())

    def data_table(self) -> Table | None:
        """Revised and new values, labelled `changed-data`. It is there whenever `since` is."""
        return shown.data_table(self._old, self._new) if self._old else None

    def settings_table(self) -> Table | None:
        """The `settings`, old and new, labelled `changed-settings`."""
        if self._old is None:
            return None
        return shown.settings_table(differences.changed_settings(self._old, self._new))

    def points_table(self) -> Table | None:
        """The `points`, old and new, labelled `changed-points`."""
        return shown.points_table(self._old, self._new) if self._old else None

    def history_figure(self) -> Figure | None:
        """The old assessment drawn under the new, labelled `changed-history`."""
        if self._old is None:
            return None
        return shown.history_figure(self._old, self._new, biomass_name(self._study))


def _steps_since(archive: Archive, old: Record, new: Record, study: GeneralStudy) -> list[Step]:
    reason = differences.why_not_comparable(old, new)
    require(
        not reason,
        f"The archive {archive.folder} cannot be compared with this report: {reason}. It has been "
        "left as it is. Move it out of its folder, or give the parameter file another name.",
    )
    after = Source.of_study(study)
    if isinstance(study.parameters, GeneralInputs):
        files = sorted((archive.folder / INPUTS).rglob("*"))
        before = Source.of_files(old, files, after.own_rules)
    else:
        before = after.with_series_of(old)
    return split(old, new, before, after)
