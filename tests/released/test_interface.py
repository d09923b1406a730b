"""Every released name, argument and command still works as it did. Additions are free."""

import json

import pytest

from tests.released.baseline import HERE, RELEASES
from tests.released.interface import arguments, breaks, interface


def released(release):
    return json.loads((HERE / release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def now():
    return interface()


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_released_is_lost_or_changed(now, release):
    broken = [
        f"{name}: {why}"
        for name, old in released(release).items()
        for why in breaks(old, now.get(name))
    ]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("changed", "found"),
    [
        (lambda a, b=1, *, c, d=2: 0, []),
        (lambda a=0, b=1, c=0, e=0, *, f=0, d=2: 0, []),
        (lambda a, e=0, b=1, *, c, d=2: 0, ["`b` is no longer argument 2"]),
        (lambda a, *, b=1, c, d=2: 0, ["`b` is no longer argument 2"]),
        (lambda a, /, b=1, *, c, d=2: 0, ["`a` can no longer be named"]),
        (lambda a, b=1, *, c, d=3: 0, ["the default of `d` was 2, and is 3"]),
        (lambda a, b=1, *, e, d=2: 0, ["`c` is gone", "`e` is new, and has no default"]),
    ],
)
def test_a_changed_argument_is_caught(changed, found):
    assert breaks(arguments(lambda a, b=1, *, c, d=2: 0), arguments(changed)) == found


def test_other_changes_are_caught():
    assert breaks(["a", "**more"], ["a"]) == ["it no longer takes **arguments"]
    assert breaks("attribute", None) == ["it is gone"]
    assert breaks("attribute", ["self"])
    renderer = released(RELEASES[0])["hcrkit report --renderer"]
    assert not breaks(renderer, renderer | {"choices": ["new", *renderer["choices"]]})
    assert breaks(renderer, renderer | {"choices": ["auto"]})
    assert breaks(renderer, renderer | {"default": "quarto"})
