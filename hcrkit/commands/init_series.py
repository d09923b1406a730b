"""Which columns of the yearly tables given to `hcrkit init` are the catch and the indices."""

from dataclasses import dataclass, field

from hcrkit.advice.roles import is_index, is_uncertainty, role_of, words
from hcrkit.commands.init_found import Found, Source
from hcrkit.conditioning.series import is_catch_rate
from hcrkit.errors import require
from hcrkit.io import read_yearly
from hcrkit.io.headers import key
from hcrkit.keys.data import MOST_INDICES
from hcrkit.wording import listed

GEARS = {
    *("trawl", "trawls", "trawlers", "longline", "longlines", "longliners", "line", "handline"),
    *("gillnet", "gillnets", "net", "nets", "seine", "pot", "pots", "trap", "traps", "dredge"),
    *("troll", "baitboat", "fleet", "commercial", "recreational", "artisanal", "industrial"),
}
RESULTS = {"summary", "results", "output", "effort"}


@dataclass
class Series:
    """Names by role. `guessed` are indices only for lack of another role, and `spare` have none."""

    roles: dict[str, list[str]] = field(default_factory=dict)
    guessed: list[str] = field(default_factory=list)
    spare: list[str] = field(default_factory=list)
    in_catch_file: list[str] = field(default_factory=list)

    def of(self, role: str) -> list[str]:
        return self.roles.setdefault(role, [])


def add_yearly(found: Found, sources: list[Source]) -> None:
    series = _sorted(found, sources)
    if not found.roles:
        return
    _add_catch(found, series)
    _add_indices(found, series)


def _sorted(found: Found, sources: list[Source]) -> Series:
    """Columns that are no catch, TAC or error are indices, if their name or file suggests it."""
    series = Series()
    seen: dict[str, Source] = {}
    for source in sorted(sources, key=lambda source: is_uncertainty(source.name)):
        table = read_yearly(source.path, **source.options)
        names = list(table.frame)
        if repeated := [name for name in names if key(name) in seen]:
            twin = seen[key(repeated[0])]
            require(
                is_uncertainty(source.name),
                f"{twin} and {source} each have a series {repeated[0]!r}. Name only one of them.",
            )
            found.unused.append(f"{source} seems to hold the errors of {twin.path.name}.")
            continue
        amounts = {name: role for name in names if (role := role_of(name))}
        others = [name for name in names if name not in amounts and not is_uncertainty(name)]
        indices = [name for name in others if is_index(name) or is_catch_rate(name)]
        unknown = [name for name in others if name not in indices]
        of_catch = not amounts and role_of(source.name) in ("catch", "landings")
        if not (amounts or of_catch or words(source.name) & RESULTS):
            if is_catch_rate(source.name):
                indices = others
            elif not indices:
                indices = others
                series.guessed += others
        if not (amounts or indices or (of_catch and unknown)):
            found.unused.append(f"{source} has no catch, TAC or index.")
            continue
        seen |= {key(name): source for name in names}
        for name, role in amounts.items():
            series.of(role).append(name)
        series.of("index").extend(indices)
        series.spare += [name for name in unknown if name not in indices]
        series.in_catch_file += unknown if of_catch else []
        found.add("tables", source, f"a yearly table with {listed(names)}")
    return series


def _add_catch(found: Found, series: Series) -> None:
    landings = series.of("landings")
    discards = series.of("discards")
    plain = [name for name in series.of("catch") if key(name) in ("catch", "catches")]
    catch = plain or series.of("catch")
    if len(catch) == 1:
        found.data["catch"] = catch
    elif not catch and len(landings) == 1:
        found.data["catch"] = landings + discards
        if not discards:
            said = f"The tables have no discards, so {landings[0]} is read as the catch."
            found.assumed.append(said)
    elif catch or landings:
        _choose_catch(found, catch or landings, beside=[] if catch else discards)
    else:
        _add_unnamed_catch(found, series)
    for name, columns in {"landings": landings, "discards": discards}.items():
        if len(columns) == 1 and (catch or (landings and discards)):
            found.data[name] = columns[0]


def _add_unnamed_catch(found: Found, series: Series) -> None:
    """No column is called catch. Only a production model must have one."""
    candidates = series.in_catch_file
    if found.model == "production":
        candidates = candidates or series.spare or series.guessed
        require(
            candidates,
            " ".join(["a production model needs the catch. Add a table of it.", *found.unused]),
        )
    if len(series.in_catch_file) == 1:
        found.data["catch"] = candidates
        found.assumed.append(f"{candidates[0]} is read as the catch, from the name of its file.")
    elif candidates == series.guessed and candidates:
        found.ask("catch", "Which column is the catch? Those in a list are added up.", candidates)
    elif candidates:
        _choose_catch(found, candidates, beside=[])
    series.spare = [name for name in series.spare if name not in candidates]
    named = [name for name in series.of("index") if name not in candidates]
    if len(named) < len(series.of("index")):
        series.roles["index"] = named
        series.spare += [] if named else candidates


def _choose_catch(found: Found, columns: list[str], beside: list[str]) -> None:
    """Gears add up. Other columns may be two accounts of one catch, or parts and their total."""
    whole = columns + beside
    if all(words(name) & GEARS and not words(name) & {"total", "all"} for name in columns):
        found.data["catch"] = whole
        found.assumed.append(f"The catch is read as {' + '.join(whole)}.")
    else:
        text = "Which column is the catch? Those in a list are added up."
        found.ask("catch", text, [*columns, whole] if len(whole) > 1 else columns)


def _add_indices(found: Found, series: Series) -> None:
    indices = series.of("index")
    if len(indices) > MOST_INDICES:
        text = f"Which indices are to be read? Give a list of at most {MOST_INDICES}."
        found.ask("indices", text, indices)
    elif indices:
        found.data["indices"] = indices
    elif found.model == "production":
        require(
            series.spare,
            " ".join(["a production model needs an index. Add a table of one.", *found.unused]),
        )
        found.ask(
            "indices", "Which column is an index of biomass? A list gives several.", series.spare
        )
