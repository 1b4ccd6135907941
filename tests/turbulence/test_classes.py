import pytest
from pytest import approx

from meltemi.core.errors import InputError
from meltemi.turbulence.iec import standard_classes, turbine_class


@pytest.mark.parametrize(
    ("name", "edition", "expected"),
    [
        ("IA", 3, ("IA", 50, 10, 0.16)),
        ("2b", 4, ("IIB", 42.5, 8.5, 0.14)),
        ("III A+", 4, ("IIIA+", 37.5, 7.5, 0.18)),
        ("IIC,T", 4, ("IIC,T", 57, 8.5, 0.12)),
        ("IV-B", 2, ("IVB", 30, 6, 0.16)),
    ],
)
def test_classes_hold_the_standards_table(name, edition, expected):
    found = turbine_class(name, edition)
    assert (found.name, found.reference_speed, found.mean_speed, found.reference_intensity) == expected


def test_turbulence_models_match_hand_calculation():
    assert turbine_class("IA", 2).normal_sigma([15, 24]) == approx([2.7, 3.78])
    assert turbine_class("IB").normal_sigma(12) == approx(2.044)
    assert turbine_class("IA").extreme_sigma([8, 20]) == approx([3.2, 4.30592])
    assert (turbine_class("IA").gust_50_year, turbine_class("IA").gust_1_year) == approx((70, 56))


def test_classes_are_listed_lightest_first():
    assert [one.name for one in standard_classes(2)] == ["IVB", "IVA", "IIIB", "IIIA", "IIB", "IIA", "IB", "IA"]


@pytest.mark.parametrize(("name", "edition"), [("IVA", 4), ("IA+", 3), ("IC", 2), ("IAT", 3), ("", 4), ("IA", 5)])
def test_a_class_that_an_edition_lacks_is_refused(name, edition):
    with pytest.raises(InputError, match="edition"):
        turbine_class(name, edition)
