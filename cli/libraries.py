"""Sets NumPy and Arrow up for a run's kind of work."""

import os


def tune_libraries() -> None:
    """Call it before they are imported. What the user has set stands."""
    # The arrays are small, so threads within NumPy cost more than they save.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Large ones live briefly, and a virtual machine can take 20 times as long over huge pages.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # Arrow's own allocator keeps what it frees from NumPy and DuckDB.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
