"""Green bin packing from Python. Each function runs the `greenpack` command, which this package holds."""

from ._command import Error
from ._experiments import load, run
from ._external import Answer, BinType, Problem, Solver, solver
from ._online import Priority, priority
from ._solving import Frontier, FrontierPoint, Instance, Solution, check, frontier, generate, solve
from ._worst_cases import WorstCase, worst_case

__all__ = [
    "Answer",
    "BinType",
    "Error",
    "Frontier",
    "FrontierPoint",
    "Instance",
    "Priority",
    "Problem",
    "Solution",
    "Solver",
    "WorstCase",
    "check",
    "frontier",
    "generate",
    "load",
    "priority",
    "run",
    "solve",
    "solver",
    "worst_case",
]
