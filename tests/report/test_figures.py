"""Digits and scales."""

import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldready.report.kit import axes
from fieldready.report.kit.wording import limited, listed, percent

seeded = settings(derandomize=True, deadline=None)
magnitudes = st.floats(1e-12, 1e12)


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        ((1812.3, 781.2, 3411.9, "ha"), "1,800 ha (800 to 3,400)"),
        ((1812.3, 1801.2, 1823.9, "ha"), "1,812 ha (1,801 to 1,824)"),
        ((8768, 1299, 112200), "9,000 (1,000 to 110,000)"),
        ((104, 7.2, 331), "100 (7 to 330)"),
        ((1.0718, None, 1.153), "1.07 (at most 1.15)"),
        ((None, 52.77, None, "h"), "at least 52.8 h"),
        ((0.97996, 0.9751, 0.9842, "%"), "98.0% (97.5 to 98.4)"),
        ((0.9994, 0.9961, 0.99997, "%"), "99.94% (99.61 to 99.997)"),
        ((1, 1, 1, "%"), "100%"),
        ((2.34e-9, 1.9e-9, 2.9e-9), "2.3×10⁻⁹ (1.9×10⁻⁹ to 2.9×10⁻⁹)"),
        ((5200, 310, 1.3e18, "h"), "5,000 h (at least 300)"),
        ((4e12, 950, 1.3e18, "h"), "at least 950 h"),
        ((None, None, None, "h"), "unknown"),
    ],
)
def test_the_limits_decide_the_digits(estimate, text):
    assert str(limited(*estimate)).replace("\N{NO-BREAK SPACE}", " ") == text


@seeded
@given(st.floats(0.01, 1e5), st.floats(1.001, 20), st.floats(1.001, 20))
def test_a_rounded_estimate_stays_inside_its_limits(value, below, above):
    figure = limited(value, value / below, value * above)
    low, high = (float(end.replace(",", "")) for end in figure.detail.strip("()").split(" to "))
    shown = float(figure.text.replace(",", ""))
    assert 0 < low <= shown <= high
    assert value / below <= shown <= value * above


def test_a_likely_thing_never_reads_as_certain():
    assert [percent(share).text for share in (0.9996, 1, 0.004)] == ["99.96%", "100%", "0.4%"]


def test_a_long_list_says_how_many_it_leaves_out():
    assert [listed("ABCDE"[:n]) for n in (1, 2, 5)] == ["A", "A and B", "A, B, C and 2 more"]


@seeded
@given(
    st.lists(magnitudes, min_size=1, max_size=3), st.sampled_from([axes.linear, axes.logarithmic])
)
def test_an_axis_holds_its_values_under_a_few_distinct_labels(values, scale):
    axis = scale("Age, h", values)
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 6
    for value in (*values, *(tick for tick, _ in axis.ticks)):
        assert -1e-6 <= axis.place(value) <= 1 + 1e-6


def test_a_weibull_distribution_is_straight_on_its_scale():
    shares = [1 - math.exp(-((age / 100) ** 2.5)) for age in (10, 20, 40, 80, 160)]
    axis = axes.weibull("Failed, %", shares)
    rises = [axis.place(after) - axis.place(before) for before, after in pairwise(shares)]
    assert rises == pytest.approx([rises[0]] * 4)
    assert axis.place(0) is axis.place(1) is None
