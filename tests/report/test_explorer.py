import numpy as np
import pytest

from hcrkit.models import AgeModel, Biology, FromNumbers, Pulse, Recruitment
from hcrkit.mse import Scenario
from hcrkit.report import explore
from hcrkit.report.figures import use_style
from hcrkit.studies.points import PointBasis, ReferencePoint


def explorer_with(limit):
    use_style()  # as in any notebook that has made its Report
    biology = Biology(weight=[1, 1], natural_mortality=np.log(2), maturity=1, selectivity=1)
    recruitment = Recruitment(steepness=1, r0=100)
    model = AgeModel(biology, recruitment, FromNumbers([100, 100]), Pulse(spawning=0))
    sliders = {"level": (-10, 10, 80)}
    return explore(
        Scenario(model), lambda level: level, sliders, limit=limit, years=4, replicates=2
    )


@pytest.fixture
def explorer():
    return explorer_with(0.75)


def test_a_reference_point_is_a_biomass_and_shows_that_it_is_assumed():
    slider, summary, _ = explorer_with(ReferencePoint(160, PointBasis.ASSUMED, "a guess")).children
    slider.value = 60  # 200, 170, 155, 147.5
    assert "Risk 0.500" in summary.value
    assert "below the assumed Blim (160)" in summary.value


def test_moving_a_slider_redraws_the_risk_and_the_catch(explorer):
    slider, summary, picture = explorer.children
    first = bytes(picture.value)
    assert "Risk 0.000" in summary.value
    slider.value = 60  # B' = 100 + (B − 60)/2 gives 200, 170, 155, 147.5, against a limit of 150
    assert "Risk 0.250" in summary.value
    assert "Mean catch 60 " in summary.value
    assert bytes(picture.value) != first


def test_an_impossible_setting_hides_the_old_picture(explorer):
    slider, summary, picture = explorer.children
    slider.value = -5
    assert "negative advice" in summary.value
    assert picture.layout.visibility == "hidden"
