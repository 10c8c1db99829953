"""The layout of boxes and arrows."""

from itertools import combinations

import numpy as np
import pytest

from fieldready.report.kit.networks import Box, Link, in_columns


@pytest.mark.parametrize("seed", range(10))
def test_boxes_never_overlap_and_every_arrow_points_right(seed):
    rng = np.random.default_rng(seed)
    boxes = {str(n): Box(f"{n} " + "word " * rng.integers(9), "module") for n in range(15)}
    links = [Link(*pair) for pair in combinations(boxes, 2) if rng.random() < 0.15]
    drawing = in_columns("", boxes, links, {}, "")
    places = dict(zip(boxes, (place for _, *place in drawing.boxes), strict=True))
    assert [arrow.link for arrow in drawing.arrows] == links
    assert all(places[link.start][0] < places[link.end][0] for link in links)
    assert all(0 <= top <= drawing.height - tall for _, top, tall in places.values())
    for (left, top, tall), (other_left, other_top, _) in combinations(sorted(places.values()), 2):
        assert left < other_left or top + tall < other_top
