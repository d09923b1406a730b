"""What `hcrkit init --data` has made of the user's files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Question:
    """It stands for the value of a key that only the user can give."""

    text: str
    answers: Sequence[object]


@dataclass(frozen=True, eq=False)
class Source:
    """A table with its reader's options. An option in `questions` has a value only for a trial."""

    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)
    questions: Mapping[str, Question] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """What the user called it: the sheet's name, or else the file's."""
        return str(self.options.get("sheet", self.path.stem))

    def __str__(self) -> str:
        sheet = self.options.get("sheet")
        return f"{self.path}, sheet {sheet!r}" if sheet else str(self.path)

    def given(self, **options: Any) -> "Source":
        return replace(self, options={**self.options, **options})

    def stating(self, sentence: str) -> "Source":
        return replace(self, assumed=(*self.assumed, sentence))

    def asking(self, option: str, text: str, answers: Sequence[object]) -> "Source":
        questions = {**self.questions, option: Question(text, answers)}
        return replace(self.given(**{option: answers[0]}), questions=questions)


@dataclass
class Found:
    """`data` holds the keys, with paths as they were given. `roles` says what each path is."""

    model: str = "production"
    data: dict[str, Any] = field(default_factory=dict)
    roles: dict[Path, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    def use(self, source: Source, role: str) -> None:
        earlier = self.roles.get(source.path)
        self.roles[source.path] = f"{earlier}; {role}" if earlier else role
        self.assumed += [text for text in source.assumed if text not in self.assumed]
        self.questions += [each for each in source.questions.values() if each not in self.questions]

    def add(self, name: str, source: Source, role: str) -> None:
        self.data.setdefault(name, []).append(source)
        self.use(source, role)

    def ask(self, name: str, text: str, answers: Sequence[object]) -> None:
        self.data[name] = Question(text, answers)
        self.questions.append(self.data[name])
