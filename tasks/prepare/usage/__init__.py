"""Each machine's usage, from work done and from meters."""
