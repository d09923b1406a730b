"""The ICES categories and Alaska tiers that data could support, by Nishida's (2014) criteria.

Each of his criteria asks for *reliable* data. Only their presence can be seen in a table.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from hcrkit.advice.holdings import Holdings
from hcrkit.rules.sheet import FEWEST
from hcrkit.rules.windows import spans

FMSY_DISTRIBUTION = "a distribution of fmsy"
TIER_6_YEARS = (1978, 1995)


class Tier(NamedTuple):
    """An ICES category or an Alaska tier. The data support it if it `lacks` nothing."""

    name: str
    criterion: str
    lacks: list[str]


def ices_categories(holdings: Holdings, held: Collection[str]) -> list[Tier]:
    """The richest first. `held` names the series and the settings that are at hand."""
    catch = holdings.first("catch")
    no_catch = [] if catch else ["catch"]
    no_history = no_catch
    if catch and holdings.only_landings:
        no_history = ["discards"]
    elif catch and len(catch.values) < FEWEST:
        no_history = ["more years of catch"]
    return [
        Tier(
            "1 or 2",
            "an assessment (2 if only qualitative)",
            _lacking(held, "ssb", "fmsy", "btrigger"),
        ),
        Tier("3", "an index's trend, and recent catches", _index_lacks(holdings) + no_catch),
        Tier("4", "a sufficient catch history", no_history),
        Tier("5", "landings alone", [] if catch else ["landings"]),
    ]


def alaska_tiers(holdings: Holdings, held: Collection[str], years: Sequence[int]) -> list[Tier]:
    """The richest first. `years` are the first and the last of tier 6's catch history."""
    catch = holdings.first("catch")
    wanted = range(years[0], years[1] + 1)
    gaps = [year for year in wanted if catch is None or year not in catch.values.index]
    any_biomass = "ssb" if "ssb" in held else "biomass"
    return [
        Tier("1", "B, Bmsy, Fmsy's distribution", _lacking(held, "ssb", "bmsy", FMSY_DISTRIBUTION)),
        Tier("2", "B, Bmsy, Fmsy, F35%, F40%", _lacking(held, "ssb", "bmsy", "fmsy", "f35", "f40")),
        Tier("3", "B, B40%, F35%, F40%", _lacking(held, "ssb", "b40", "f35", "f40")),
        Tier("4", "B, F35%, F40%", _lacking(held, any_biomass, "f35", "f40")),
        Tier("5", "B and M", _lacking(held, "biomass", "natural_mortality")),
        Tier("6", f"catches of {spans(list(wanted))}", [f"catch in {spans(gaps)}"] if gaps else []),
    ]


def richest(tiers: Sequence[Tier]) -> Tier | None:
    return next((tier for tier in tiers if not tier.lacks), None)


def _lacking(held: Collection[str], *names: str) -> list[str]:
    return [name for name in names if name not in held]


def _index_lacks(holdings: Holdings) -> list[str]:
    """Category 3 compares the last two years with the three before. A mean needs half its years."""
    indices = holdings.every("index")
    if not indices:
        return ["index"]
    last = max(int(found.values.index[-1]) for found in indices + holdings.every("catch"))
    for found in indices:
        recent = found.values.loc[last - 1 : last]
        earlier = found.values.loc[last - 4 : last - 2]
        if len(recent) >= 1 and len(earlier) >= 2:
            return []
    return [f"an index that covers {last - 4}-{last}"]
