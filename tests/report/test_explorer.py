from copy import copy
from dataclasses import replace

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.models import AgeModel, Biology, FromNumbers, Pulse, Recruitment
from hcrkit.mse import Scenario
from hcrkit.report import explore
from hcrkit.report.figures import use_style
from hcrkit.starter import example_study
from hcrkit.studies.points import PointBasis, ReferencePoint


def explorer_with(limit, **options):
    use_style()  # as in any notebook that has made its Report
    biology = Biology(weight=[1, 1], natural_mortality=np.log(2), maturity=1, selectivity=1)
    recruitment = Recruitment(steepness=1, r0=100)
    model = AgeModel(biology, recruitment, FromNumbers([100, 100]), Pulse(spawning=0))
    sliders = {"level": (-10, 10, 80)}
    return explore(
        Scenario(model), lambda level: level, sliders, limit=limit, years=4, replicates=2, **options
    )


@pytest.fixture
def explorer():
    return explorer_with(0.75)


def test_a_reference_point_is_a_biomass_and_shows_that_it_is_assumed():
    slider, summary, _ = explorer_with(ReferencePoint(160, PointBasis.ASSUMED, "a guess")).children
    slider.value = 60  # 200, 170, 155, 147.5
    assert "Risk 50.0%" in summary.value
    assert "below the assumed Blim (160)" in summary.value


def test_moving_a_slider_redraws_the_risk_and_the_catch(explorer):
    slider, summary, picture = explorer.children
    first = bytes(picture.value)
    assert "Risk 0.0%" in summary.value
    slider.value = 60  # B' = 100 + (B − 60)/2 gives 200, 170, 155, 147.5, against a limit of 150
    assert "Risk 25.0%" in summary.value
    assert "Mean catch 60.0 " in summary.value
    assert bytes(picture.value) != first


def test_an_impossible_setting_hides_the_old_picture(explorer):
    slider, summary, picture = explorer.children
    slider.value = -5
    assert "negative advice" in summary.value
    assert picture.layout.visibility == "hidden"


def test_a_unit_follows_each_weight_and_stays_text():
    limit = ReferencePoint(150_900, PointBasis.GIVEN, "given")
    _, summary, _ = explorer_with(limit, unit="<t>").children
    assert "below Blim (150,900 &lt;t&gt;)" in summary.value
    assert "Mean catch 10.0 &lt;t&gt;" in summary.value


@pytest.mark.parametrize("keys", [{}, {"reference_set": "{productivity: {0.5: 1, 1: 3}}"}])
def test_a_studys_sliders_start_at_the_reports_result(keys):
    study = example_study(**keys)
    *sliders, summary, _ = explore(study).children
    scores = study.scores.loc[study.judged_in, study.chosen]
    assert f"Risk {scores['risk']:.1%}" in summary.value
    assert f"Mean catch {scores['mean_catch']:,.0f} t " in summary.value
    assert "below Blim (25,000 t)" in summary.value
    assert "20 replicates" in summary.value
    settings = study.candidates[study.chosen].settings
    assert all(slider.value == settings[slider.description].value for slider in sliders)
    first = summary.value
    sliders[0].value = sliders[0].min
    assert "Mean catch" in summary.value
    assert summary.value != first


def test_an_assumed_blim_in_eggs_is_called_so():
    study = copy(example_study())
    study.stock = replace(study.stock, ssb_in_eggs=True)
    study.points = {**study.points, "blim": ReferencePoint(25_000, PointBasis.ASSUMED, "a guess")}
    _, summary, _ = explore(study, "Survey slope", {"cap": (0.01, 0.1, 0.5)}).children
    assert "below the assumed Blim (25,000 egg units)" in summary.value
    assert "“Survey slope” in the base case" in summary.value


def test_a_study_refuses_another_limit_or_an_unknown_rule():
    with pytest.raises(InputError, match="a study has its own limit"):
        explore(example_study(), limit=0.3)
    with pytest.raises(InputError, match="no rule 'Slope'"):
        explore(example_study(), "Slope")
