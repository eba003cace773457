"""Green bin packing from Python. Each function runs the `greenpack` command, which this package holds."""

from ._command import Error
from ._experiments import run
from ._external import Answer, BinType, Problem, Solver, solver
from ._online import Priority, priority
from ._solving import Frontier, FrontierPoint, Instance, Solution, frontier, generate, solve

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
    "frontier",
    "generate",
    "priority",
    "run",
    "solve",
    "solver",
]
