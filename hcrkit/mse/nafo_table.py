"""NAFO's 14 metrics (Kumar et al. 2024)."""

# What is measured, and the least and the most that pass.
METRICS: dict[int, tuple[str, float | None, float | None]] = {
    1: ("Share of years below Blim", None, 0.1),
    2: ("Share of years below Btrigger", None, 0.3),
    3: ("Share of years above Bmsy", 0.75, None),
    4: ("Share of years with F below Fmsy", 0.7, None),
    5: ("Chance that long-term SSB exceeds Btrigger", 0.8, None),
    6: ("Chance of growth by year 5", 0.75, None),
    7: ("Chance of growth by year 15", 0.75, None),
    8: ("Chance of growth by year 25", 0.75, None),
    9: ("Years to reach Btrigger", None, None),
    10: ("Years to Btrigger, over those unfished", None, 1.2),
    11: ("Years to Btrigger, less those unfished", None, None),
    12: ("Chance of long-term catch within 20% of MSY", 0.8, None),
    13: ("Yearly change in catch, as a share", None, 0.2),
    14: ("Mean catch", None, None),
}
