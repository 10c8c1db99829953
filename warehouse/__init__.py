"""Everything on disk: the workspace, its DuckDB files, locking and publication."""
