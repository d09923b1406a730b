"""What the paths given to `hcrkit init --data` hold, and the `data` keys that follow."""

from pathlib import Path

from hcrkit.advice.roles import words
from hcrkit.commands.init_found import Found, Source
from hcrkit.commands.init_series import add_yearly
from hcrkit.commands.init_tables import tables_in
from hcrkit.conditioning.series import is_catch_rate
from hcrkit.errors import InputError, require
from hcrkit.io import read_assessment, read_at_age
from hcrkit.io.assessment import TAF, files_in, reader_of
from hcrkit.io.classes import holds_proportions
from hcrkit.io.flr import SeveralStocksError
from hcrkit.io.headers import key
from hcrkit.io.kinds import kind_of
from hcrkit.keys.inputs import TABLES_AT_AGE
from hcrkit.wording import listed

TABLES = (".csv", ".tsv", ".txt", ".xlsx")
MOST_FILES = 200
# Only its name tells what a table at age holds.
AT_AGE = {
    "numbers": ("numbers", "n", "natage", "stockn"),
    "fishing_mortality": ("fishingmortality", "f", "fatage", "harvest"),
    "natural_mortality": ("naturalmortality", "m", "natmort", "nm"),
    "stock_weight": ("stockweight", "stockweights", "weight", "weights", "wstock", "sw", "west"),
    "catch_weight": ("catchweight", "catchweights", "wcatch", "cw", "weca"),
    "maturity": ("maturity", "mat", "mo"),
    "catch_numbers": ("catchnumbers", "catchatage", "catage", "cn", "canum"),
}
NO_USE = (
    "Give Stock Synthesis's Report.sso, an FLStock, a TAF or Lowestoft folder, tables at age, or "
    "yearly tables of catch and an index."
)


def identify(paths: list[Path]) -> Found:
    found = Found()
    kinds = _kinds(paths, found)

    def of(kind: str) -> list[Source]:
        return [source for source in kinds if kinds[source] == kind]

    for source in of("lengths"):
        found.unused.append(f"{source} holds lengths, which only `hcrkit advise` reads.")
    assessed = [source.path for source in of("assessment")]
    lowestoft = [source.path for source in of("lowestoft")]
    if not assessed and len(lowestoft) == 1:
        assessed = _saved_fits(lowestoft[0], found)
    if assessed:
        found.model = "assessment"
        for path in assessed:
            _add_assessment(found, path, kinds)
        for path in lowestoft:
            found.unused.append(f"{path} holds Lowestoft files, but the assessment comes first.")
    elif lowestoft:
        require(len(lowestoft) == 1, f"{listed(lowestoft)} are several stocks. Name one.")
        found.model = "catch_at_age"
        found.add("lowestoft", Source(lowestoft[0]), "Lowestoft files")
    _add_at_age(found, of("at_age"))
    add_yearly(found, of("yearly"))
    require(found.roles, " ".join(["none of the data can be used.", *found.unused, NO_USE]))
    return found


def _kinds(paths: list[Path], found: Found) -> dict[Source, str]:
    """A file that was named must be readable. One that only lies in a folder need not be."""
    kinds: dict[Source, str] = {}
    named = {path.resolve(): path for path in paths}
    for path in named.values():
        if not path.is_dir():
            kinds |= tables_in(path, found.unused)
            continue
        if (kind := kind_of(path)) != "folder":
            kinds[Source(path)] = kind
            continue
        inside = [each for each in sorted(path.iterdir()) if not each.name.startswith(".")]
        require(len(inside) <= MOST_FILES, f"{path} has over {MOST_FILES} files. Name your data.")
        for each in inside:
            if each.resolve() in named:
                continue
            if each.is_dir() or each.suffix.lower() not in TABLES:
                what = "a folder: name it to use it" if each.is_dir() else "not a table"
                found.unused.append(f"{each} is {what}.")
                continue
            try:
                kinds |= tables_in(each, found.unused)
            except InputError as error:
                if _quantity(Source(each)):  # the stock would be read without it
                    raise
                found.unused.append(str(error))
    return kinds


def _saved_fits(folder: Path, found: Found) -> list[Path]:
    """The R files beside Lowestoft files, if they hold an assessment that can be read."""
    files = files_in(folder)
    if not files:
        return []
    try:
        read_assessment(files)
    except SeveralStocksError:
        return files
    except InputError as error:
        found.unused.append(str(error))
        return []
    return files


def _add_assessment(found: Found, path: Path, kinds: dict[Source, str]) -> None:
    if path.is_dir() and (reader := reader_of(path)):
        found.add("assessment", Source(path), reader.name)
        catch = path / "catch.csv"  # a TAF folder's checks the units
        has_catch = reader is TAF and catch.is_file()
        if has_catch and not any(catch.samefile(source.path) for source in kinds):
            kinds |= tables_in(catch, found.unused)
        return
    files = files_in(path) if path.is_dir() else [path]
    require(files, f"{path} has no Report.sso. Name the report file itself.")
    for file in files:
        found.add("assessment", Source(file), "an assessment")


def _quantity(source: Source) -> str | None:
    names = [key(source.name), key(source.path.stem)]
    return next((each for name in names for each, stems in AT_AGE.items() if name in stems), None)


def _add_at_age(found: Found, sources: list[Source]) -> None:
    whole = bool(found.data)
    named: dict[str, Source] = {}
    surveys = []
    for source in sources:
        name = _quantity(source)
        if name is None and (is_catch_rate(source.name) or "index" in words(source.name)):
            surveys.append(source)
        elif name is None or whole:
            why = "the other files give that" if name else "its name does not tell what it holds"
            found.unused.append(f"{source} is a table at age, but {why}.")
        elif name in named and named[name].path == source.path:
            named[name] = _either_sheet(named[name], source)
        else:
            require(
                name not in named, f"{named.get(name)} and {source} both hold {name}. Name one."
            )
            named[name] = source
    if named:
        _add_quantities(found, named)
    for source in surveys:
        if found.model == "production":
            found.unused.append(f"{source} is a survey at age, which needs other data by age.")
        elif holds_proportions(read_at_age(source.path, **source.options)):
            found.unused.append(f"{source} holds proportions at age, and no index.")
        else:
            found.add("tables", source, "a survey at age")


def _either_sheet(first: Source, other: Source) -> Source:
    asked = first.questions.get("sheet")
    sheets = [*asked.answers, other.name] if asked else [first.name, other.name]
    return first.asking("sheet", f"Which sheet of {first.path.name} is to be read?", sheets)


def _add_quantities(found: Found, named: dict[str, Source]) -> None:
    fitted = "catch_numbers" in named and "numbers" not in named
    found.model = "catch_at_age" if fitted else "assessment"
    needed, optional = TABLES_AT_AGE[found.model]
    lacking = [f"{name}.csv" for name in needed if name not in named]
    require(
        not lacking,
        " ".join([f"the tables at age lack {listed(lacking)}. Add or rename them.", *found.unused]),
    )
    for name, source in named.items():
        if name in (*needed, *optional):
            found.data[name] = source
            found.use(source, f"{name.replace('_', ' ')} at age")
        else:
            found.unused.append(f"{source} is not needed beside numbers and F.")
