"""The keys that every parameter file has, and the types for a notebook to declare its own."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from hcrkit.compute.digests import digest
from hcrkit.errors import require
from hcrkit.parameters.file import FORMAT
from hcrkit.parameters.origins import Origins

Item = TypeVar("Item")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _distinct(values: list[Any]) -> list[Any]:
    require(values, "the list is empty. Give at least one value.")
    for position, value in enumerate(values):
        require(value not in values[:position], f"{value} is listed twice. Keep one.")
    return values


def _located(given: Any, info: ValidationInfo) -> Any:
    """Paths are relative to the file that gives them. What they hold goes into the provenance."""
    if not isinstance(given, str | Path):
        return given  # for pydantic to refuse
    context = info.context or {}
    origins = context.get("origins", Origins())
    found = origins.find(given)
    require(found.exists(), f"{found} does not exist. Paths are relative to the parameter file.")
    # Under the name given, since a link in it may lead elsewhere tomorrow.
    context.get("inputs", {})[str(origins.named(given).absolute())] = digest(found)
    return found


def _file(path: Path) -> Path:
    require(path.is_file(), f"{path} is a folder. Name a file.")
    return path


def _folder(path: Path) -> Path:
    require(path.is_dir(), f"{path} is a file. Name a folder.")
    return path


def _picture(path: Path) -> Path:
    with path.open("rb") as file:
        require(file.read(3) in (b"\x89PN", b"\xff\xd8\xff"), f"{path} must be a PNG or JPEG.")
    return path


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


Values = Annotated[list[Item], BeforeValidator(_listed), AfterValidator(_distinct)]
"""The type of a key that takes one value or a list of distinct ones, such as `Values[float]`.

Examples
--------
>>> from hcrkit.report import Section, Values
>>> class Grid(Section):
...     steepness: Values[float]
>>> Grid(steepness=0.8).steepness
[0.8]
"""

InputPath = Annotated[Path, BeforeValidator(_located)]  # a file or a folder

InputFile = Annotated[Path, BeforeValidator(_located), AfterValidator(_file)]
"""The type of a key that names a file, relative to the parameter file.

The file must exist, and its hash goes into the provenance.

Examples
--------
>>> from pathlib import Path
>>> from hcrkit.report import InputFile, Section
>>> class Data(Section):
...     catches: InputFile
>>> Path("catches.csv").touch()
>>> Data(catches="catches.csv").catches.is_absolute()
True
"""

InputFolder = Annotated[Path, BeforeValidator(_located), AfterValidator(_folder)]
"""The type of a key that names a folder, relative to the parameter file.

The folder must exist, and the hash of what it holds goes into the provenance.

Examples
--------
>>> from pathlib import Path
>>> from hcrkit.report import InputFolder, Section
>>> class Data(Section):
...     assessment: InputFolder
>>> Path("run").mkdir()
>>> Data(assessment="run").assessment.name
'run'
"""


class Section(BaseModel):
    """A group of keys. Unknown keys, NaN and infinity are refused.

    Examples
    --------
    >>> from hcrkit.report import Section
    >>> class Errors(Section):
    ...     survey_cv: float = 0.2
    >>> Errors(survey_cv=0.3).survey_cv
    0.3
    """

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Author(Section):
    name: str = Field(min_length=1)
    affiliation: Values[str] | None = None

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Document(Section):
    """The title block and the page."""

    title: str | None = None
    authors: Annotated[list[Author], BeforeValidator(_listed)] | None = None
    organisation: str | None = None
    meeting: str | None = None
    serial: str | None = None
    number: str | None = None
    notice: str | None = None
    date: str | None = None
    footer: str | None = None
    logo: Annotated[InputFile, AfterValidator(_picture)] | None = None
    paper: Annotated[Literal["letter", "a4"], BeforeValidator(_lower)] = "letter"
    bibliography: Values[InputFile] | None = None


class Parameters(Section):
    """The keys of every parameter file. A notebook adds its own in a subclass.

    Parameters
    ----------
    format : int
        The version of the file's layout: 1.
    notebook : InputFile
        The notebook to run, relative to the parameter file.
    document : Section, optional
        The title block and the page.
    seed : int, default 1
        Fixes every random draw.
    replicates : int, default 1000
        The number of simulated projections.

    Examples
    --------
    >>> from hcrkit.report import Parameters
    >>> class Inputs(Parameters):
    ...     years: int = 30
    >>> list(Inputs.model_fields)
    ['format', 'notebook', 'document', 'seed', 'replicates', 'years']
    """

    format: int = Field(ge=1, le=FORMAT)
    notebook: InputFile
    document: Document = Document()
    seed: int = Field(default=1, ge=0, lt=2**63)
    replicates: int = Field(default=1000, ge=1, le=1_000_000)
