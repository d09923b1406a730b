"""A TAF folder's surveys, and their times of year."""

import re
from pathlib import Path
from statistics import mean

from hcrkit.io.classes import holds_ages, holds_proportions, read_at_age
from hcrkit.io.history import AssessmentSurvey
from hcrkit.io.rows import Cell, read_rows
from hcrkit.io.tables import read_yearly

# With one of these at the end of its name, a file is about a survey without being its index.
_NO_INDEX = {"cv", "sd", "se", "wt", "weight", "weights", "mat", "maturity"}


def read_surveys(files: dict[str, Path], assumed: list[str]) -> tuple[AssessmentSurvey, ...]:
    """The files named survey*, or named in surveytime.csv. They are taken out of `files`."""
    timings = _timings(files.pop("surveytime"), assumed) if "surveytime" in files else {}
    stems = [stem for stem in files if stem.startswith("survey") or stem in timings]
    surveys = []
    for stem in stems:
        name = re.sub(r"^survey[_-]", "", stem)
        name_parts = re.split("[_-]", name)
        if len(name_parts) > 1 and name_parts[-1] in _NO_INDEX:
            continue
        timing = timings.get(stem, timings.get(name))
        if survey := _survey(files.pop(stem), name, timing, assumed):
            surveys.append(survey)
    if untimed := [survey.name for survey in surveys if survey.timing is None]:
        assumed.append(f"The folder gives no time of year for the surveys {', '.join(untimed)}.")
    return tuple(surveys)


def _survey(
    path: Path, name: str, timing: float | None, assumed: list[str]
) -> AssessmentSurvey | None:
    if not any(holds_ages(path, [age]) for age in range(6)):
        total = read_yearly(path).frame.iloc[:, 0]
        assumed.append(f"The column {total.name} of {path.name} is taken as a biomass index.")
        return AssessmentSurvey(
            name=name, index=total.to_frame("total"), kind="biomass", timing=timing
        )
    index = read_at_age(path)
    if holds_proportions(index):
        assumed.append(f"{path.name} is not used: it holds proportions at age, and no index.")
        return None
    return AssessmentSurvey(
        name=name,
        index=index,
        kind="numbers",
        ages=(int(index.columns[0]), int(index.columns[-1])),
        timing=timing,
        plus_group=index.attrs["plus_group"],
    )


def _timings(path: Path, assumed: list[str]) -> dict[str, float]:
    """The middle of each survey, from its one time or from its start and end."""
    timings = {}
    for name, cells in _by_survey(path).items():
        times = [cell for cell in cells if cell is not None]
        shares = [time for time in times if isinstance(time, float) and 0 <= time <= 1]
        if shares and shares == times:
            timings[name.lower()] = mean(shares)
        elif any(isinstance(time, float) for time in times):
            assumed.append(f"{name} in {path.name} is not used: it is no fraction of the year.")
    return timings


def _by_survey(path: Path) -> dict[str, list[Cell]]:
    """The table has a column for each survey, or else a row for each."""
    rows = list(read_rows(path, spaces_separate=True).values())
    first, *others = rows[0]
    if first.lower() in ("survey", "name", "fleet", "index") and isinstance(rows[0][first], str):
        return {str(row[first]): [row[heading] for heading in others] for row in rows}
    return {heading: [row[heading] for row in rows] for heading in rows[0]}
