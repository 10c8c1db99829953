"""Was a silent stretch at the edge of a failure log unwatched, or did nothing fail in it?

New machines that wear out are silent at first too, but their failures then gather pace, while a
log that begins late starts at full pace. Both accounts are fitted as a power law of machine age.
"""

import numpy as np

from ..numerics.arrays import Floats

_SHAPES = np.array([0.5, 0.7, 1, 1.4, 2, 2.5, 3, 3.5, 4, 5, 6, 8])
_STEEPEST_ONCE_WATCHED = 2

Spans = tuple[Floats, Floats]
"""Each machine's age at the start and at the end of a stretch of the calendar."""


def evidence_of_gap(ages: Floats, whole: Spans, logged: Spans) -> float:
    """The log of how much likelier failures at these `ages` are if only `logged` was watched."""
    scale = whole[1].max(initial=0)
    if not (len(ages) and scale > 0 and (logged[1] > logged[0]).any()):
        return 0
    log_ages = np.log(np.maximum(ages / scale, 1e-9)).sum()

    def best(spans: Spans, shapes: Floats) -> float:
        since, until = ((edge / scale) ** shapes[:, None] for edge in spans)
        exposure = np.maximum((until - since).sum(axis=1), 1e-300)
        return (len(ages) * np.log(shapes / exposure) + (shapes - 1) * log_ages).max()

    return best(logged, _SHAPES[_SHAPES <= _STEEPEST_ONCE_WATCHED]) - best(whole, _SHAPES)
