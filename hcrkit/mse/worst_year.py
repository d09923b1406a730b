"""The warning that a mean risk hides a worse year."""

import pandas as pd

from hcrkit.wording import listed


def worst_year_warning(scores: pd.DataFrame, accepted: float) -> str:
    """A plain sentence on the rules whose mean risk passes and whose worst year does not, or "".

    `scores` has a row for each rule, with `worst_year_risk` and the `verdict` on its mean risk.
    """
    worst = scores["worst_year_risk"][scores["verdict"] != "exceeds"]
    over = worst[worst > accepted + 1e-9]
    if over.empty:
        return ""
    rules = listed(f"“{rule}” ({risk:.1%})" for rule, risk in over.items())
    return (
        f"Risk here is a mean over years. In the worst year it is above {100 * accepted:.3g}% "
        f"under {rules}. ICES judges a rule by its worst year (Prob3)."
    )
