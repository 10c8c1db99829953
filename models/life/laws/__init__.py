"""The life distributions, and what follows from one: renewals and likelihood terms."""
