"""Design studies: redundant structures, inspection programmes, functions and hazards."""

from .blocking import Blocker
from .events import Event, Handler
from .functions import Function, FunctionGraph, Hazard, Module
from .inspections import Inspection
from .layouts import Layout, Transition
from .markov import MarkovChain
from .priorities import rank_modules
from .programmes import Check, Fault, Step
from .search import best_programme
from .simulation import simulate_inspections
from .structures import Structure

__all__ = [
    "Blocker",
    "Check",
    "Event",
    "Fault",
    "Function",
    "FunctionGraph",
    "Handler",
    "Hazard",
    "Inspection",
    "Layout",
    "MarkovChain",
    "Module",
    "Step",
    "Structure",
    "Transition",
    "best_programme",
    "rank_modules",
    "simulate_inspections",
]
