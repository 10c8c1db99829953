"""Pure mathematics: arrays in, frozen dataclasses out."""
