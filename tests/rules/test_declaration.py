"""A rule declares itself where it is written, and everything else follows."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from shutil import copytree, ignore_patterns

import pytest

import hcrkit
from hcrkit.rules import alaska_tier, bali, bind_rule, ices_msy, limited, two_over_three, work_out
from hcrkit.rules.declaration import BuildsOn, Family, Source, declared
from hcrkit.rules.published import Series, TooFewDataError, published
from hcrkit.rules.settings import Positive
from hcrkit.rules.units import RATE

PLAIN = {"family": Family.CATCH_ONLY, "source": Source(BuildsOn.LAST_CATCH)}


def test_a_declaration_is_found_through_partials_and_limits():
    rule = bind_rule("ices_msy", {"fmsy": 0.2, "btrigger": 100, "limits": {"cap": 0.1}})
    facts = declared(rule)
    assert facts.gives == "fishing_mortality"
    assert facts.near_bmsy == ("btrigger", "close_below", "blim")
    assert facts.rates == ("fmsy",)
    assert declared(partial(rule, category=2)).gives == "catch"


def test_a_bound_on_the_catch_need_not_be_near_msy():
    assert declared(bali).near_msy == ("target_catch",)


def test_a_source_may_depend_on_the_settings():
    assert declared(ices_msy).source.previous == "tac"
    assert declared(partial(ices_msy, category=2)).source.previous == "advice"
    assert declared(partial(alaska_tier, tier=6)).source.builds_on is BuildsOn.MEAN_CATCH
    assert not declared(partial(two_over_three, base="catch")).source.scales_previous


def test_a_users_function_declares_nothing():
    assert declared(limited(lambda index: index[-1], cap=0.1)) is None


def test_a_missing_or_misspelt_unit_is_named():
    def mine(catch: Series, *, growth: Positive = 1.0): ...

    with pytest.raises(TypeError, match="mine: growth has no unit"):
        published(**PLAIN)(mine)
    with pytest.raises(TypeError, match=r"unit for 'grwoth'.*growth"):
        published(**PLAIN, units={"grwoth": RATE})(mine)


def test_a_setting_needs_a_type_that_can_be_checked():
    def mine(catch: Series, *, growth: float = 1.0): ...

    with pytest.raises(TypeError, match=r"needs a type from hcrkit\.rules\.settings"):
        published(**PLAIN)(mine)


def test_the_cause_of_too_few_data_leaves_out_the_hint():
    with pytest.raises(TooFewDataError) as raised:
        work_out(two_over_three, index=[10, 10], previous=100, until=2020)
    assert "too few data" in raised.value.cause
    error = raised.value
    hinted = TooFewDataError(error.rule, error.advice, 2020, hint="Use --until")
    assert hinted.cause == error.cause
    assert str(hinted) == f"{error.cause}. Use --until"


@pytest.mark.slow
def test_the_manuals_new_rule_needs_only_its_own_file(root, tmp_path):
    manual = (root / "docs/rules.md").read_text(encoding="utf-8")
    code = re.search(r"## Adding a rule.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    library = Path(hcrkit.__file__).parent
    copytree(library, tmp_path / "hcrkit", ignore=ignore_patterns("__pycache__"))
    (tmp_path / "hcrkit/rules/families/damped.py").write_text(code, encoding="utf-8")
    script = (
        "from hcrkit.rules import *\n"
        "print(damped_ratio([4, 9], previous=100).value, describe('damped_ratio').family)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.strip() == "150.0 Index trend"  # 100 × √(9 / 4)
