"""What the example solvers share: greenpack's question, and the answer to it."""

import json
import math
import sys
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Problem:
    """A problem in whole numbers. Lengths are in ticks, in which the green level is whole too."""

    sizes: list[int]
    capacity: int
    green: int
    # The energy of one tick of overload.
    price: Fraction
    # For CGBP, the most overload allowed.
    max_overload: int | None
    time_limit: float

    def overload(self, load: int) -> int:
        return max(0, load - self.green)

    def weights(self) -> tuple[int, int]:
        """Whole weights of a bin and of a tick of overload, in proportion to the objective."""
        if self.max_overload is not None:
            return 1, 0
        return self.price.denominator, self.price.numerator


def read_problem() -> Problem:
    question = json.load(sys.stdin)
    exact = question["exact"]
    level = Fraction(exact["green"]) * question["capacity"]
    capacity = question["capacity"] * level.denominator
    price = Fraction(exact["beta"]) / capacity
    has_budget = exact["budget"] is not None and price > 0
    return Problem(
        sizes=[size * level.denominator for size in question["sizes"]],
        capacity=capacity,
        green=level.numerator,
        price=price,
        max_overload=math.floor(Fraction(exact["budget"]) / price) if has_budget else None,
        time_limit=question["time_limit"],
    )


def print_answer(packing: list[list[int]] | None, lower_bound: float, optimal: bool, seconds: float) -> None:
    bound = lower_bound if math.isfinite(lower_bound) else None
    answer = {"packing": packing, "lower_bound": bound, "optimal": optimal, "seconds": seconds}
    print(json.dumps(answer), flush=True)
