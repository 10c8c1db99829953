"""Whether the parts that came with the machines last as long as their replacements."""

import numpy as np

from ..fit.choose_estimator import InterpretedLog

_CLEAR_SCORE = 3
# Ratios of lives that unlike years give by themselves. Unlike machines also favour the first parts,
# since the hardest on its parts has the most replacements.
_USUAL_RATIOS = 0.8, 1.45
_FEWEST_FAILURES = 10


def first_parts_life(reading: InterpretedLog, shape: float) -> float | None:
    """The first parts' life over that of the replacements, if they clearly differ.

    A log-rank test takes the lives that were watched from their start. The Weibull `shape` turns
    its ratio of hazards into one of lives.
    """
    log = reading.log
    if reading.is_pooled or reading.as_old or log.failed.sum() < _FEWEST_FAILURES:
        return None
    spans = reading.spans
    seen = log.watched(spans)
    from_new = seen.start == spans.fitted_at[seen.span]
    span, end = seen.span[from_new], seen.end[from_new]
    life = end - spans.fitted_at[span]
    order = np.argsort(-life)
    span, end, life = span[order], end[order], life[order]
    failed, is_first = spans.failed[span] & (end == spans.end[span]), ~spans.follows_removal[span]
    last_as_old = np.searchsorted(-life, -life[failed], "right") - 1
    number = spans.number[span]
    share = (np.cumsum(number * is_first) / np.cumsum(number))[last_as_old]
    excess, variance = is_first[failed].sum() - share.sum(), share @ (1 - share)
    if abs(excess) <= _CLEAR_SCORE * np.sqrt(variance) or variance < 1:
        return None
    ratio = float(np.exp(np.clip(-excess / variance / np.fmax(shape, 1), -10, 10)))
    return None if _USUAL_RATIOS[0] < ratio < _USUAL_RATIOS[1] else ratio
