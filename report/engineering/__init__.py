"""The sections for a design engineer: lives, readiness, control and studies."""
