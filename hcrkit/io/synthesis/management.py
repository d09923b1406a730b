"""What the source manages by: its MSY or the proxy for it, and its forecast's catch limits."""

from hcrkit.io.synthesis.population import Population
from hcrkit.io.synthesis.report import ReportFile

_YIELD = ("dead_catch_msy", "totyield_msy")
_ALWAYS = {
    "unfished_ssb": ("ssb_unfished",),
    "virgin_ssb": ("ssb_virgin",),
    "spr_msy": ("spr_msy",),
}
_MSY = {"msy": _YIELD, "ssb_msy": ("ssb_msy",)}
_PROXY = {"proxy_catch": _YIELD, "proxy_ssb": ("ssb_msy",)}
# The values of MSY_basis under which the source maximises the dead catch, as we do.
_TRUE_MSY = ("calculate_FMSY", "find_Fmsy_to_maximize_dead_catch")
# The file does not say whether a forecast catch came from its control rule or was typed in.
_LIMITS = {"oflcatch": "OFL", "forecatch": "ABC or preset catch"}
ADVICE_YEARS = 2  # the year after the data, and the usual year of the advice


def reference_points(report: ReportFile) -> dict[str, float]:
    wanted = _ALWAYS | (_PROXY if _is_proxy(report) else _MSY)
    return {name: value for name, labels in wanted.items() if (value := report.value(*labels))}


def adopted_points(report: ReportFile) -> dict[str, float]:
    """Bmsy or its proxy. The F that goes with it needs the benchmark's selectivity."""
    bmsy = report.value("ssb_msy")
    return {"bmsy": bmsy} if bmsy else {}


def adopted_basis(report: ReportFile) -> str:
    bmsy = report.value("ssb_msy")
    if not bmsy:
        return ""
    if not _is_proxy(report):
        return "the source's estimate of MSY"
    spr = report.value("spr_msy")
    unfished = report.value("ssb_unfished")
    at_spr = bmsy == report.value("ssb_spr", "ssb_sprtgt")
    at_biomass = bmsy == report.value("ssb_btgt")
    # At a steepness of 1 the two targets can be one, and MSY_basis says which was meant.
    if spr and at_spr and "btgt" not in report.msy_basis.lower():
        return f"the source's proxy, F{100 * spr:.3g}%"
    if unfished and at_biomass and "0.1" not in report.msy_basis:
        return f"the source's proxy, B{100 * bmsy / unfished:.3g}%"
    return "the source's proxy for MSY"


def source_advice(fish: Population) -> dict[str, float]:
    if len(fish.calendar.durations) > 1:
        return {}  # the OFL of a seasonal model can be far below its own forecast's yearly catch
    advice = {}
    for year in range(fish.last + 1, fish.last + 1 + ADVICE_YEARS):
        for label, name in _LIMITS.items():
            if catch := fish.report.value(f"{label}_{year}"):
                advice[f"{name} in {year}"] = catch
    return advice


def _is_proxy(report: ReportFile) -> bool:
    if report.msy_basis:
        return report.msy_basis not in _TRUE_MSY
    # The file's author left that section out.
    targets = [report.value(label) for label in ("ssb_spr", "ssb_sprtgt", "ssb_btgt")]
    return report.value("ssb_msy") in targets
