"""A parameter file for the user's own data. It is tried out before anything is written."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from hcrkit.commands.init_files import identify
from hcrkit.commands.init_found import Found
from hcrkit.commands.init_keys import MODELS, asked, parameter_text
from hcrkit.commands.init_notebook import NOTEBOOK, notebook_for
from hcrkit.commands.init_points import Points, said_of_points
from hcrkit.commands.terminal import wrapped
from hcrkit.conditioning.assessment_tables import read_tables
from hcrkit.conditioning.fit_inputs import read_fit_inputs
from hcrkit.conditioning.from_files import from_files
from hcrkit.conditioning.series import read_series
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError
from hcrkit.io import read_assessment
from hcrkit.io.flr import SeveralStocksError
from hcrkit.keys.data import TAF_FOLDERS
from hcrkit.models import AgeModel
from hcrkit.parameters.validation import load
from hcrkit.report.passages import subjects
from hcrkit.studies import GeneralInputs, GeneralStudy
from hcrkit.studies.reference_set.members import points_at
from hcrkit.studies.reference_set.plausibility import FAR
from hcrkit.studies.reference_set.variants import FromFiles

STEEPNESS_STEPS = (0.15, 0.1, 0.05, 0.02)
LARGEST_COPY = 50e6  # bytes
NEAR_THE_LIMIT = 1.4  # times Blim


@dataclass(frozen=True)
class Draft:
    """The files to write by their names in the folder, and the paragraphs to print."""

    files: dict[Path, bytes]
    said: list[str]
    has_question: bool = False


def draft(paths: list[Path], folder: Path) -> Draft:
    found = identify([path.expanduser() for path in paths])
    stock = None
    points: Points = {}
    index = None
    obstacle = ""
    try:
        if not found.questions:
            stock, points, index = _tried(found)
    except SeveralStocksError as error:
        found.ask("stock", "Which stock is to be read?", error.names)
    except InputError as error:
        if not _keys_may_mend(found):
            raise InputError(" ".join([f"nothing was written: {error}", *found.unused])) from None
        obstacle = str(error)
    places, copies = _places(list(found.roles), folder)
    steepness = _steepness_levels(found, stock) if stock else []
    text = parameter_text(
        found,
        places,
        index=index,
        stock=stock,
        points=points,
        steepness=steepness,
        obstacle=obstacle,
    )
    questions = [obstacle] if obstacle else list(map(asked, found.questions))
    notebook = notebook_for(subjects(found.model, stock))
    files = {Path("stock.yml"): text.encode(), Path(NOTEBOOK.name): notebook, **copies}
    return Draft(files, _said(found, stock, points, questions), has_question=bool(questions))


def _said(
    found: Found, stock: ConditionedStock | None, points: Points, questions: list[str]
) -> list[str]:
    program = f" ({stock.ages.source.program})" if stock and stock.ages else ""
    roles = [
        f"{path}: {role}" + (program if role == "an assessment" else "")
        for path, role in found.roles.items()
    ]
    model = MODELS[found.model]
    assumed = list(found.assumed)
    if stock:
        model += f" The data cover {stock.catch.index[0]} to {stock.last_year}."
        assumed += [*stock.basis, *_defaults(found, stock, points)]
    sections = {
        "Reference points:": said_of_points(points, stock),
        "Found:": [*roles, model],
        "Not used:": found.unused,
        "Assumed:": assumed,
        "Cautions:": stock.notes if stock else [],
        "Open question:": questions,
    }
    return [
        "\n".join([title, *(f"  - {wrapped(line, 4)}" for line in lines)])
        for title, lines in sections.items()
        if lines
    ]


def _tried(found: Found) -> tuple[ConditionedStock, Points, str | None]:
    """The conditioned stock, its points, and its most precise index that can feed a rule."""
    p = _loaded(found, None)
    stock = from_files(p, None)
    points = GeneralStudy(p, condition=lambda until: stock).points
    names = [name for name in stock.live if not (stock.stand_in or stock.sees_only_young(name))]
    for name in sorted(names, key=lambda name: _weakness(stock, name)):
        study = GeneralStudy(_loaded(found, name), condition=lambda until: stock)
        if not study.advice["Two over three"].held:
            return stock, points, name
    return stock, points, None


def _steepness_levels(found: Found, stock: ConditionedStock) -> list[float]:
    """The stock's own and a step to each side: the widest step that gives plausible models."""
    if not isinstance(stock.model, AgeModel):
        return []
    own = float(stock.model.recruitment.steepness)
    models = FromFiles(_loaded(found, None), stock)
    for step in STEEPNESS_STEPS:
        levels = [round(level, 2) for level in (own - step, own, own + step)]
        if levels[0] <= 0.2 or levels[-1] >= 1:
            continue
        with suppress(InputError):  # no curve of that steepness gives the past recruits
            points = [points_at(models({"steepness": level}), 1.0).median() for level in levels]
            ratios = np.array([(each / stock.points.median())[["msy", "bmsy"]] for each in points])
            if ratios.min() >= 1 / FAR and ratios.max() <= FAR:
                return levels
    return []


def _keys_may_mend(found: Found) -> bool:
    """If data by age can be read and still give no model, keys such as `ages` can supply one."""
    if found.model == "production":
        return False
    try:
        p = _loaded(found, None)
        yearly = read_series(p.data)
        if p.model == "catch_at_age":
            read_fit_inputs(p, yearly)
        elif p.data.assessment:
            read_assessment(p.data.assessment)
        else:
            read_tables(p.data, yearly.catch, None)
    except InputError:
        return False
    return True


def _weakness(stock: ConditionedStock, name: str) -> tuple[float, float]:
    survey = stock.surveys[name]
    return survey.missing, float(np.median(np.asarray(survey.cv)))


def _loaded(found: Found, index: str | None) -> GeneralInputs:
    with TemporaryDirectory() as temporary:
        path = Path(temporary, "stock.yml")
        text = parameter_text(found, {each: each.resolve() for each in found.roles}, index=index)
        path.write_text(text, encoding="utf-8")
        path.with_suffix(".ipynb").touch()
        return load(GeneralInputs, path, {})[0]


def _defaults(found: Found, stock: ConditionedStock, points: Points) -> list[str]:
    said = []
    if found.model == "production":
        said.append("The curve is Schaefer's, and the priors are broad: set them for your stock.")
    if isinstance(stock.model, AgeModel):
        basis, curve = stock.recruitment_basis["steepness"], stock.model.recruitment
        said.append(f"Steepness is {curve.steepness:.2f} ({basis}).")
    if not stock.unit:
        said.append("No file gives the unit of weight: set data.unit.")
    if stock.tacs.empty:
        said.append(f"The TAC in force is the catch of {stock.last_year}: set data.tacs.")
    error = f"the stock's own, {stock.ssb_cv:.2f}" if stock.ssb_cv else "0.2, a default"
    if stock.ssb.iloc[:, -1].median() < NEAR_THE_LIMIT * points["blim"].value:
        said.append(
            "With this value for Blim, all rules may fail the objective in the first years. "
            "To judge the long term, give the objective `years: [6, 25]`."
        )
    return [
        *said,
        f"The CV of the assessment error in the simulation is {error}.",
        "The chance of being below Blim may be 5% in any year (Prob3). The reference "
        "set varies productivity by 20% either way.",
        f"The advice is for {stock.last_year + 2}. The rules are examples: put in your own.",
    ]


def _places(paths: list[Path], folder: Path) -> tuple[dict[Path, Path], dict[Path, bytes]]:
    """Where the parameter file finds each path, and the copies. Large files stay where they are."""
    places: dict[Path, Path] = {}
    copies: dict[Path, bytes] = {}
    home = folder.resolve()
    for path in paths:
        real, files = path.resolve(), _contents(path.resolve())
        holders = [each for each in places if each.resolve() in real.parents]
        if holders:
            places[path] = places[holders[0]] / real.relative_to(holders[0].resolve())
        elif home in real.parents:
            places[path] = real.relative_to(home)
        elif sum(file.stat().st_size for file in files) > LARGEST_COPY:
            places[path] = real
        else:
            place, count = Path("data", real.name), 1
            while str(place).lower() in (str(taken).lower() for taken in places.values()):
                count += 1
                place = Path("data", str(count), real.name)
            places[path] = place
            copies |= {place / os.path.relpath(file, real): file.read_bytes() for file in files}
    return places, copies


def _contents(path: Path) -> list[Path]:
    """A file itself, or those files of a TAF or Lowestoft folder that its reader may open."""
    if path.is_file():
        return [path]
    folders = filter(Path.is_dir, (path, *(path / name for name in TAF_FOLDERS)))
    return [
        file
        for inner in folders
        for file in sorted(inner.iterdir())
        if file.is_file() and file.suffix.lower() in (".csv", ".dat", ".txt", "")
        if not file.name.startswith(".")
    ]
