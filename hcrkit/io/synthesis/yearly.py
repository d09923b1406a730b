"""The yearly tables at age of the whole stock or of one group, in the past and in the forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.io.combine import f_taking, mortalities, ratio
from hcrkit.io.synthesis.fleets import FleetCatch
from hcrkit.io.synthesis.population import Population

SSB_TOLERANCE = 0.005


@dataclass(frozen=True, eq=False)
class Yearly:
    """Shaped (year, age). `output` is maturity times weight or eggs. `alive` are at spawning."""

    weight: Floats
    output: Floats
    others: dict[str, Floats]
    alive: Floats


def read_yearly(fish: Population, catch: FleetCatch) -> Yearly:
    numbers = fish.numbers()
    caught, tables = catch.of(fish)
    f, m = mortalities(numbers, fish.survivors(), caught)
    forecast = fish.years > fish.last
    if forecast.any():
        # No later numbers show the survivors of the forecast's last year.
        m[-1] = m[-2]
        f[-1] = f_taking(caught[-1], numbers[-1], m[-1])
    timing = np.full(f.shape, fish.calendar.spawning)
    alive = numbers * np.exp(-timing * (f + m))
    weight, per_fish, spawned = fish.spawning()
    output = ratio(spawned, alive, per_fish)
    output[forecast] = per_fish[forecast]
    tables |= {
        "numbers": numbers,
        "fishing_mortality": f,
        "natural_mortality": m,
        "f_before_spawning": timing,
        "m_before_spawning": timing,
    }
    return Yearly(weight, output, tables, alive)


def mend_forecast(parts: Sequence[Yearly], fish: Population) -> list[int]:
    """Mend the forecast years in which the parts' output does not give the file's SSB; list them.

    With empirical weights, some versions list a forecast's output from unused growth parameters.
    """
    last = fish.years.get_loc(fish.last)
    mended = []
    for row in range(last + 1, len(fish.years)):
        stated = fish.report.ssb[fish.years[row]]
        listed = sum(part.alive[row] @ part.output[row] for part in parts)
        if listed > 0 and stated > 0 and abs(listed / stated - 1) > SSB_TOLERANCE:
            for part in parts:
                part.output[row] = ratio(part.output[last], part.weight[last]) * part.weight[row]
            unscaled = sum(part.alive[row] @ part.output[row] for part in parts)
            for part in parts:
                part.output[row] *= stated / unscaled
            mended.append(int(fish.years[row]))
    return mended
