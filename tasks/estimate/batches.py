"""Computes tables cohort by cohort: in batches, and only for the cohorts that have changed."""

import hashlib
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from pandas.util import hash_pandas_object

from ...messages import call_in
from ...schemas.table import Table
from ...warehouse.estimate_cache import EstimateCache
from ..engine.run import Run

_BATCH_SIZE = 25


def compute_changed(
    run: Run,
    subject: str,
    compute: partial[dict[str, pd.DataFrame]],
    inputs: Sequence[pd.DataFrame],
    tables: Sequence[Table],
) -> tuple[dict[Table, pd.DataFrame], int]:
    """Gives all the rows of `tables`, and the number of subjects that had to be computed.

    Every input and table has the column `subject`, and the first input names all the subjects.
    `compute` takes some subjects' inputs and gives their tables by name. It is called for those
    whose inputs, or its keywords, have changed; so give it nothing that it does not use.
    """
    rows_of = [frame.groupby(subject, observed=True).indices for frame in inputs]
    hashes = [
        hash_pandas_object(frame.drop(columns=subject), index=False).to_numpy() for frame in inputs
    ]
    none = np.array([], int)
    language = run.settings.language  # of the notes
    digests = {}
    for name in rows_of[0]:
        digest = hashlib.sha256(repr((compute.keywords, language)).encode())
        for rows, hashed in zip(rows_of, hashes, strict=True):
            digest.update(hashed[rows.get(name, none)].tobytes())
        digests[str(name)] = digest.hexdigest()

    def batch(names: list[str]) -> tuple[pd.DataFrame, ...]:
        return tuple(
            frame.iloc[np.concatenate([rows.get(name, none) for name in names])]
            for frame, rows in zip(inputs, rows_of, strict=True)
        )

    cache = EstimateCache(run.store, subject, tables)
    stale = cache.stale(digests)
    batches = [batch(stale[i : i + _BATCH_SIZE]) for i in range(0, len(stale), _BATCH_SIZE)]
    work = partial(call_in, language, compute)
    cache.update(digests, run.workers.map(work, batches) if batches else [])
    return {table: cache.read(table) for table in tables}, len(stale)
