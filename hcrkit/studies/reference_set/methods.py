"""Sentences on how a reference set's models were made: what was refitted, and what imposed."""

from hcrkit.conditioning.findings import Basis
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan
from hcrkit.models import AgeModel
from hcrkit.studies.reference_set.members import Member
from hcrkit.wording import listed

HOW = {
    "assessment": "Each assessment run is taken as it stands, with its own numbers, biology and "
    "recruitment.",
    "shape": "The model was refitted at each shape.",
    "mortality refitted": "The model was refitted at each natural mortality, which keeps its "
    "pattern at age.",
    "mortality imposed": "Natural mortality was imposed, as the assessment is not refitted. "
    "F was kept. Numbers at each age were multiplied by one factor in all years, so that cohorts "
    "decline at the new rate and the total past catch is the same.",
    "curve refitted": "For each {}, the stock-recruit curve was fitted again to past spawners and "
    "recruits, which stay as they were estimated.",
    "curve imposed": "In {}, the curve keeps the unfished recruitment that the source or the "
    "parameter file gives, so a change of steepness or curve is imposed and not fitted.",
    "known": "Each {} was imposed on the model, whose unfished recruitment and first numbers stay. "
    "Only its recent year classes were estimated again.",
    "each_model": "The notebook builds each model from its row, and each one's recent year classes "
    "were estimated from the indices.",
    "productivity by age": "Productivity multiplies future recruitment. It is imposed, and leaves "
    "the past as it was.",
    "productivity": "Productivity multiplies Fmsy and MSY from now on. It is imposed, and leaves "
    "the fit as it was.",
}


def how_made(members: list[Member], p: Plan, *, each_model: bool) -> list[str]:
    factors = list(members[0].keys.levels)
    if each_model:
        sentences = [HOW["each_model"]]
    elif isinstance(p, GeneralInputs):
        sentences = _from_files(members, factors, p.model)
    else:
        changed = [name.replace("_", " ") for name in factors if name != "productivity"]
        sentences = [HOW["known"].format(listed(changed))] if changed else []
    if "productivity" in factors:
        by_age = isinstance(members[0].stock.model, AgeModel)
        sentences.append(HOW["productivity by age" if by_age else "productivity"])
    return sentences


def _from_files(members: list[Member], factors: list[str], model: str) -> list[str]:
    sentences = [HOW[name] for name in ("assessment", "shape") if name in factors]
    if "natural_mortality" in factors:
        refitted = model == "catch_at_age"
        sentences.append(HOW["mortality refitted" if refitted else "mortality imposed"])
    if of_curve := [name for name in ("steepness", "curve", "regime") if name in factors]:
        bases = [member.stock.recruitment_basis["r0"] for member in members]
        imposed = len(members) - bases.count(Basis.ESTIMATED)
        if imposed < len(members):
            sentences.append(HOW["curve refitted"].format(listed(of_curve)))
        if imposed:
            which = "every model" if imposed == len(members) else f"{imposed} of the models"
            sentences.append(HOW["curve imposed"].format(which))
    return sentences
