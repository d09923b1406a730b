"""Operating models: the true stock, and the data it yields."""

from hcrkit.models.age import AgeModel
from hcrkit.models.at_age import CatchAtAge, SurveyAtAge
from hcrkit.models.biology import Biology, logistic, von_bertalanffy
from hcrkit.models.composition import CatchCurve, LargeFish, MeanLength
from hcrkit.models.curve_draws import draw_curves
from hcrkit.models.curves import Curves
from hcrkit.models.cycles import Baranov, Pulse
from hcrkit.models.depletion import project_to_equilibrium, unfished_numbers, unfished_ssb
from hcrkit.models.observation import Survey
from hcrkit.models.per_recruit import f_01, f_at_spr, f_max
from hcrkit.models.production import ProductionModel
from hcrkit.models.recruitment import Recruitment
from hcrkit.models.recruitment_fit import fit_recruitment
from hcrkit.models.reference_points import equilibrium, msy_by_projection, msy_per_recruit
from hcrkit.models.shifts import Shift
from hcrkit.models.starts import FishDown, FromNumbers
from hcrkit.models.survey_mortality import SurveyMortality

# A released name. It stands here, and not in compat/, because the core imports no other folder.
settle = project_to_equilibrium

__all__ = [
    "AgeModel",
    "Baranov",
    "Biology",
    "CatchAtAge",
    "CatchCurve",
    "Curves",
    "FishDown",
    "FromNumbers",
    "LargeFish",
    "MeanLength",
    "ProductionModel",
    "Pulse",
    "Recruitment",
    "Shift",
    "Survey",
    "SurveyAtAge",
    "SurveyMortality",
    "draw_curves",
    "equilibrium",
    "f_01",
    "f_at_spr",
    "f_max",
    "fit_recruitment",
    "logistic",
    "msy_by_projection",
    "msy_per_recruit",
    "project_to_equilibrium",
    "settle",
    "unfished_numbers",
    "unfished_ssb",
    "von_bertalanffy",
]
