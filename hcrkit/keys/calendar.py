"""When a TAC is decided, and the years for which it holds."""

from dataclasses import dataclass

from hcrkit.errors import require


@dataclass(frozen=True)
class Calendar:
    """Where management stands with data to `last`.

    Data to `first_decision` give the first TAC, `lag` years on, and it holds for `interval`
    years. With no `first_decision`, the newest data always bring a decision.
    """

    last: int
    lag: int
    interval: int = 1
    first_decision: int | None = None

    def __post_init__(self) -> None:
        first = self.first_decision
        require(
            first is None or self.last >= first,
            f"The data end in {self.last}, before the first decision's data year, {first}. "
            "Use a later data_until or an earlier first_decision.",
        )

    @property
    def decided(self) -> int:
        """The last data year of the newest decision."""
        if self.first_decision is None:
            return self.last
        return self.last - (self.last - self.first_decision) % self.interval

    @property
    def due(self) -> bool:
        """Whether the newest data bring a decision."""
        return self.decided == self.last

    @property
    def advice_year(self) -> int:
        """The first year of the newest decision's TAC."""
        return self.decided + self.lag

    @property
    def start(self) -> int:
        """The first year of a simulated rule's TACs: this year's decision, or else the next."""
        return self.advice_year if self.due else self.advice_year + self.interval

    @property
    def new_years(self) -> range:
        """The years of data since the decision before them. All feed the next one."""
        if self.first_decision is None:
            return range(self.last, self.last + 1)
        before = self.decided - self.interval if self.due else self.decided
        return range(before + 1, self.last + 1)

    def period(self, data_year: int | None = None) -> str:
        """The years of the TAC that data to this year set; by default, the newest decision's."""
        first = (self.decided if data_year is None else data_year) + self.lag
        return f"{first}–{first + self.interval - 1}" if self.interval > 1 else str(first)
