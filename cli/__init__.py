"""Commands, progress, messages and exit codes."""
