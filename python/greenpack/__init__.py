"""Green bin packing from Python: solvers, experiments, and the search for worst cases."""

from ._errors import Error, GreenpackWarning
from ._experiments import load, run
from ._external import Answer, BinType, Problem, Solver, solver
from ._fit import Fit, fit
from ._online import Priority, priority
from ._packer import OnlinePacker
from ._results import Frontier, FrontierPoint, Improvement, Instance, Solution
from ._solving import check, frontier, generate, solve
from ._worst_cases import WorstCase, worst_case

__all__ = [
    "Answer",
    "BinType",
    "Error",
    "Fit",
    "Frontier",
    "FrontierPoint",
    "GreenpackWarning",
    "Improvement",
    "Instance",
    "OnlinePacker",
    "Priority",
    "Problem",
    "Solution",
    "Solver",
    "WorstCase",
    "check",
    "fit",
    "frontier",
    "generate",
    "load",
    "priority",
    "run",
    "solve",
    "solver",
    "worst_case",
]
