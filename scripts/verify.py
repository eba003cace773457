#!/usr/bin/env python3
"""Checks a certificate of greenpack, with whole numbers and the standard library alone.

    python3 verify.py PROOF.json [--json] [--steps N]
    python3 verify.py FOLDER                 (an export, which verify_export.py checks)

A certificate states items, types of bins, an objective and a bound. If it is accepted, no packing
of those items in those bins has a value below the bound. The exit status is then 0, and else 1.

The argument has four parts, and this file has them in the same order.

1. The statement is read, and its packing is priced from the definition.
2. It is put in whole numbers. Every packing below the bound has weight <= k and energy <= e for one
   of a few pairs (k, e), the corners.
3. Each step of the proof replaces a case by new ones, so that one of them holds such a packing if
   the old one did.
4. A leaf puts prices on the items, and so shows that its case holds none.

docs/certificates.md in greenpack describes the format.
"""

# It runs on Python 3.9, whose zip has no `strict`.
# ruff: noqa: B905
from __future__ import annotations

import argparse
import json
import re
import sys
import textwrap
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, gcd, lcm
from pathlib import Path
from typing import Any, NamedTuple

# A step is one cell of a table. Looking at one bin takes as long as BIN_STEPS of them.
MOST_STEPS = 2_000_000_000
BIN_STEPS = 20
# The limits on memory. Fewer cells only make the search longer.
MOST_CELLS_IN_A_ROW = 16_384
MOST_CELLS = 8_000_000
MOST_CORNERS = 5_000_000
# `greenpack verify` counts in 128 bits. These limits give both checkers the same verdicts.
LARGEST_WHOLE = 10**36
MOST_ITEMS = 10**9
MOST_DIGITS = 1000
MOST_SIZES_SHOWN = 200


class Refused(Exception):
    """The certificate is malformed, or one of its claims is false."""


class Undecided(Exception):
    """Checking it takes more than the limits allow."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Refused(fault)


def within_limits(condition: object, fault: str) -> None:
    if not condition:
        raise Undecided(fault)


class Steps:
    def __init__(self, most: int) -> None:
        self.left = most

    def spend(self, steps: int) -> None:
        self.left -= steps
        within_limits(self.left >= 0, "the check takes too many steps; --steps allows more")


# ---- Reading. Every value of the file passes through one of these. ----


def parse(text: bytes) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a field")
        return dict(pairs)

    try:
        return json.loads(text.decode(), object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise Refused(f"it is not JSON: {error}") from None


def fields(value: Any, what: str, needed: str, optional: str = "") -> dict[str, Any]:
    require(type(value) is dict, f"{what} must be an object")
    for name in needed.split():
        require(name in value, f"{what} lacks `{name}`")
    for name in value:
        require(name in needed.split() + optional.split(), f"{what} has the unknown field {name!a}")
    return dict(value)


def listed(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(type(value) is list, f"{what} must be a list")
    require(length in (None, len(value)), f"{what} must have {length} entries")
    return list(value)


def whole(value: Any, what: str, least: int = 0, most: int = LARGEST_WHOLE) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Refused(f"{what} must be a whole number from {least} to {most}")
    return value


def index(value: Any, what: str, length: int) -> int:
    return whole(value, what, 0, length - 1)


def fraction(value: Any, what: str) -> Fraction:
    if type(value) is int:
        return Fraction(whole(value, what))
    is_short_text = type(value) is str and len(value) <= MOST_DIGITS
    is_number = is_short_text and re.fullmatch(r"[0-9]+(\.[0-9]+|/0*[1-9][0-9]*)?", value)
    require(is_number, f'{what} must be a number such as "3", "0.6" or "3/5"')
    return Fraction(value)


# ---- 1. The statement ----


@dataclass(frozen=True)
class BinType:
    capacity: int
    count: int | None
    cost: Fraction
    slope: Fraction
    green: Fraction
    beta: Fraction

    def energy(self, load: int) -> Fraction:
        share = Fraction(load, self.capacity)
        return self.slope * share + self.beta * max(share - self.green, Fraction(0))


def read_type(value: Any) -> BinType:
    given = fields(value, "a type", "capacity green beta", "count cost slope")
    return BinType(
        capacity=whole(given["capacity"], "a capacity", 1, 10**18),
        count=whole(given["count"], "a type's count") if "count" in given else None,
        cost=fraction(given.get("cost", 1), "a cost"),
        slope=fraction(given.get("slope", 0), "a slope"),
        green=fraction(given["green"], "a green level"),
        beta=fraction(given["beta"], "beta"),
    )


class Statement:
    def __init__(self, given: dict[str, Any]) -> None:
        items = [listed(item, "an item", 2) for item in listed(given["items"], "`items`")]
        # The items of one entry form a class. Classes are numbered from 0.
        self.sizes = [whole(size, "a size", 1, 10**18) for size, _ in items]
        self.counts = [whole(count, "a count of items", 1, MOST_ITEMS) for _, count in items]
        require(sum(self.counts) <= MOST_ITEMS, f"there are more than {MOST_ITEMS} items")
        self.volume = sum(size * count for size, count in zip(self.sizes, self.counts))
        self.types = [read_type(value) for value in listed(given["types"], "`types`")]
        require(1 <= len(self.types) <= 64, "there must be from 1 to 64 types")
        self.minimise = given["minimise"]
        require(self.minimise in ("total", "cost", "energy"), "`minimise` must be total, cost or energy")
        self.budget = fraction(given["budget"], "the budget") if "budget" in given else None
        require(self.budget is None or self.minimise == "cost", "only `cost` can have a budget")
        # None claims that there is no packing at all.
        self.bound = None if given["bound"] == "infeasible" else fraction(given["bound"], "the bound")

    def value(self, cost: Fraction, energy: Fraction) -> Fraction:
        return {"total": cost + energy, "cost": cost, "energy": energy}[self.minimise]

    def value_of(self, packing: Any) -> Fraction:
        """Refuses a packing that is not valid."""
        packed = [0] * len(self.sizes)
        used = [0] * len(self.types)
        cost = energy = Fraction(0)
        for entry in listed(packing, "`packing`"):
            bins, place, classes = listed(entry, "an entry of the packing", 3)
            bins = whole(bins, "a number of bins", 1, MOST_ITEMS)
            bin_type = self.types[index(place, "a bin's type", len(self.types))]
            load = 0
            for item in listed(classes, "a bin's classes"):
                packed[index(item, "a class in the packing", len(self.sizes))] += bins
                load += self.sizes[item]
            require(load <= bin_type.capacity, f"a bin of the packing is too full, with a load of {load}")
            used[place] += bins
            cost += bins * bin_type.cost
            energy += bins * bin_type.energy(load)
        require(packed == self.counts, "the packing does not hold each item exactly once")
        for bins, bin_type in zip(used, self.types):
            require(bin_type.count is None or bins <= bin_type.count, "the packing has too many bins of a type")
        require(self.budget is None or energy <= self.budget, "the packing is over the budget")
        return self.value(cost, energy)

    def describe(self) -> list[str]:
        sizes = [f"{size} ({count} times)" if count > 1 else str(size) for size, count in zip(self.sizes, self.counts)]
        if len(sizes) > MOST_SIZES_SHOWN:
            sizes[MOST_SIZES_SHOWN:] = [f"and {len(sizes) - MOST_SIZES_SHOWN} more sizes"]
        lines = [f"Items: {sum(self.counts)}, of total size {self.volume}"]
        lines += textwrap.wrap(", ".join(sizes), 100, initial_indent="  ", subsequent_indent="  ")
        for it in self.types:
            terms = f"cost {it.cost}, slope {it.slope}, green {it.green}, beta {it.beta}"
            lines.append(f"Bins: {'any number' if it.count is None else it.count} of capacity {it.capacity}, {terms}")
        objective = "cost plus energy" if self.minimise == "total" else self.minimise
        within = "" if self.budget is None else f", with energy at most {self.budget}"
        return [*lines, f"Minimise: {objective}{within}"]


# ---- 2. The statement in whole numbers ----


@dataclass(frozen=True)
class Rule:
    """A type of bin. Its load counts in units of size, and its energy in ticks."""

    capacity: int
    weight: int
    fixed: int
    per_unit: int
    per_unit_over: int
    offset: int

    def energy(self, load: int) -> int:
        return self.fixed + self.per_unit * load + max(0, self.per_unit_over * load - self.offset)

    def largest_load(self, energy: int) -> int:
        """The largest that fits and has at most this energy. It is negative if there is none."""
        left = energy - self.fixed
        if left < 0:
            return -1
        load = self.capacity
        if self.per_unit > 0:
            load = min(load, left // self.per_unit)
        if self.per_unit_over > 0:
            load = min(load, (left + self.offset) // (self.per_unit + self.per_unit_over))
        return load

    def require_few_digits(self, items: int, volume: int) -> None:
        of_loads = (self.per_unit + self.per_unit_over) * max(volume, max(items, 1) * self.capacity)
        of_bins = (self.weight + self.fixed + self.offset) * max(items, 1)
        within_limits(of_loads + of_bins <= LARGEST_WHOLE, "the types have too many digits")


class Corner(NamedTuple):
    weight: int
    energy: int


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """A number of which all these are whole multiples."""
    numbers = list(numbers)
    numerator = gcd(*(number.numerator for number in numbers))
    return Fraction(numerator or 1, lcm(*(number.denominator for number in numbers)))


def energy_terms(bin_type: BinType, unit: int) -> tuple[Fraction, Fraction, Fraction]:
    """(a, b, c), where a load of x units has the energy a·x + max(0, b·x - c)."""
    share = Fraction(unit, bin_type.capacity)
    zero = Fraction(0)
    if bin_type.green == 0:
        return (bin_type.slope + bin_type.beta) * share, zero, zero
    if bin_type.green >= 1:
        return bin_type.slope * share, zero, zero
    return bin_type.slope * share, bin_type.beta * share, bin_type.beta * bin_type.green


def largest_below(limit: Fraction, unit: Fraction) -> int:
    """The largest whole x with x·unit < limit."""
    return ceil(limit / unit) - 1


def one_type(statement: Statement, unit: int, steps: Steps) -> tuple[list[Rule], list[Corner]]:
    """A bin weighs 1, and each number of bins has the most energy that stays below the bound."""
    bin_type = statement.types[0]
    per_unit, per_unit_over, offset = energy_terms(bin_type, unit)
    tick = common_unit([per_unit_over, offset])
    rule = Rule(bin_type.capacity // unit, 1, 0, 0, int(per_unit_over / tick), int(offset / tick))
    volume = statement.volume // unit
    rule.require_few_digits(sum(statement.counts), volume)
    # The part of the energy that is linear in the load is the same in every packing.
    linear_energy = per_unit * volume

    most_energy = rule.per_unit_over * volume
    if statement.budget is not None:
        most_energy = min(most_energy, floor((statement.budget - linear_energy) / tick))
    most_bins = sum(statement.counts)
    if bin_type.count is not None:
        most_bins = min(most_bins, bin_type.count)
    if statement.bound is None:
        return [rule], [Corner(most_bins, most_energy)]

    # A packing of k bins and e ticks is below the bound if k·of_bin + e·of_tick < room.
    zero = Fraction(0)
    of_bin = statement.value(bin_type.cost, zero)
    of_tick = statement.value(zero, tick)
    room = statement.bound - statement.value(zero, linear_energy)
    if room <= 0:
        return [rule], []
    if of_bin > 0:
        most_bins = min(most_bins, largest_below(room, of_bin))
    corners: list[Corner] = []
    for bins in range(most_bins, -1, -1):
        steps.spend(BIN_STEPS)
        within_limits(len(corners) < MOST_CORNERS, "the bound leaves too many numbers of bins")
        energy = most_energy
        if of_tick > 0:
            energy = min(energy, largest_below(room - bins * of_bin, of_tick))
        corners.append(Corner(bins, energy))
        # This corner covers all packings with fewer bins, unless they may have more energy.
        if energy == most_energy or of_bin == 0:
            break
    return [rule], corners


def several_types(statement: Statement, unit: int) -> tuple[list[Rule], list[Corner]]:
    """The value is either all weight or all energy, so there is one corner."""
    types = statement.types
    zero = Fraction(0)
    terms = [energy_terms(bin_type, unit) for bin_type in types]
    has_energy = any(map(any, terms))
    cost_is_weight = statement.minimise == "cost" or (statement.minimise == "total" and not has_energy)
    cost_is_energy = statement.minimise == "total" and has_energy
    weights = [bin_type.cost if cost_is_weight else zero for bin_type in types]
    energies = [(it.cost if cost_is_energy else zero, *of_type) for it, of_type in zip(types, terms)]
    weight_unit = common_unit(weights)
    tick = common_unit(term for of_type in energies for term in of_type)
    rules = [
        Rule(bin_type.capacity // unit, int(weight / weight_unit), *(int(term / tick) for term in energy))
        for bin_type, weight, energy in zip(types, weights, energies)
    ]

    items = sum(statement.counts)
    for rule in rules:
        rule.require_few_digits(items, statement.volume // unit)

    # No packing has more bins than items.
    most_weight = items * max(rule.weight for rule in rules)
    most_energy = items * max(rule.energy(rule.capacity) for rule in rules)
    if statement.budget is not None:
        most_energy = min(most_energy, floor(statement.budget / tick))
    if statement.bound is not None and cost_is_weight:
        most_weight = min(most_weight, largest_below(statement.bound, weight_unit))
    elif statement.bound is not None:
        most_energy = min(most_energy, largest_below(statement.bound, tick))
    return rules, [Corner(most_weight, most_energy)]


@dataclass(frozen=True)
class Class:
    size: int
    count: int
    # The classes of the input that one of its items consists of.
    parts: tuple[int, ...]
    # The classes that must not share a bin with it, and the types that must not hold it.
    rivals: frozenset[int] = frozenset()
    banned: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Limit:
    """sign·(what is counted) <= sign·count, so a sign of -1 makes it a lower limit.

    It counts the bins of a set of types; or with "alone" the bins that hold one item of the input;
    or with a range of the input's classes their items in bins with a large item, of an earlier class.
    """

    counted: frozenset[int] | str | range
    sign: int
    count: int


@dataclass(frozen=True)
class Case:
    """The packings of these classes, with no empty bin, that keep the limits and lie within a corner."""

    rules: list[Rule]
    corners: list[Corner]
    classes: list[Class]
    limits: list[Limit]

    def volume(self) -> int:
        return sum(it.size * it.count for it in self.classes)

    def large_classes(self) -> set[int]:
        """For each limit on companions, how many first classes of the input it calls large."""
        return {limit.counted.start for limit in self.limits if isinstance(limit.counted, range)}


def first_case(statement: Statement, steps: Steps) -> Case:
    unit = gcd(*statement.sizes) or 1
    classes = [Class(size // unit, statement.counts[number], (number,)) for number, size in enumerate(statement.sizes)]
    items = sum(statement.counts)
    limits = []
    if len(statement.types) == 1:
        rules, corners = one_type(statement, unit, steps)
    else:
        rules, corners = several_types(statement, unit)
        for place, bin_type in enumerate(statement.types):
            bins = items if bin_type.count is None else min(items, bin_type.count)
            limits.append(Limit(frozenset([place]), 1, bins))
    return Case(rules, [corner for corner in corners if min(corner) >= 0], classes, limits)


# ---- 3. The steps. Each returns cases, one of which holds a packing if the old case does. ----


def split(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """The corners up to a weight, and the others."""
    weight = whole(argument, "the weight")
    lighter = [corner for corner in case.corners if corner.weight <= weight]
    heavier = [corner for corner in case.corners if corner.weight > weight]
    require(lighter and heavier, "a side has no corner")
    return [replace(case, corners=lighter), replace(case, corners=heavier)]


def count(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """At most so many, and more than that."""
    kind, most = listed(argument, "the argument", 2)
    most = whole(most, "the count", 0, MOST_ITEMS)
    counted: frozenset[int] | str | range = "alone"
    if type(kind) is dict:
        ends = listed(fields(kind, "what is counted", "companions")["companions"], "`companions`", 2)
        large, end = (index(it, "a class", len(case.classes) + 1) for it in ends)
        require(case.large_classes() <= {large}, "an earlier step calls other classes large")
        counted = range(large, end)
    elif kind != "alone":
        counted = frozenset(index(place, "a type", len(case.rules)) for place in listed(kind, "the types"))
    sides = [Limit(counted, 1, most), Limit(counted, -1, most + 1)]
    return [replace(case, limits=[*case.limits, limit]) for limit in sides]


def without(case: Case, items: list[Any]) -> list[Class]:
    """The classes, less one item for each that is listed."""
    classes = list(case.classes)
    for item in items:
        old = classes[index(item, "a class", len(classes))]
        require(old.count > 0, f"class {item} has no item left")
        classes[item] = replace(old, count=old.count - 1)
    return classes


def merged(case: Case, items: list[Any], banned: frozenset[int]) -> Case:
    """These items become one item of a new last class, with all their rivals and bans."""
    classes = without(case, items)
    parts = [classes[item] for item in items]
    rivals = frozenset(rival for part in parts for rival in part.rivals)
    for rival in rivals:
        classes[rival] = replace(classes[rival], rivals=classes[rival].rivals | {len(classes)})
    banned = banned.union(*(part.banned for part in parts))
    size = sum(part.size for part in parts)
    require(size <= 10**18, "the merged item is larger than any bin")
    of_input = tuple(number for part in parts for number in part.parts)
    return replace(case, classes=[*classes, Class(size, 1, of_input, rivals, banned)])


def pair(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """Some item of class a shares a bin with some other item of class b, or none does."""
    a, b = listed(argument, "the argument", 2)
    together = merged(case, [a, b], frozenset())
    classes = list(case.classes)
    classes[a] = replace(classes[a], rivals=classes[a].rivals | {b})
    classes[b] = replace(classes[b], rivals=classes[b].rivals | {a})
    return [together, replace(case, classes=classes)]


def place(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """Some item of a class is in a bin of a type, or none is."""
    item, bin_type = listed(argument, "the argument", 2)
    bin_type = index(bin_type, "the type", len(case.rules))
    inside = merged(case, [item], frozenset(range(len(case.rules))) - {bin_type})
    classes = list(case.classes)
    classes[item] = replace(classes[item], banned=classes[item].banned | {bin_type})
    return [inside, replace(case, classes=classes)]


def fix(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """Items a and b, or a, b and c, fill a bin, and some packing has that bin.

    If a shares its bin with a b, whatever else is there fits in the place of a c, and can swap with
    it. The same holds with b and c exchanged. With only a and b, all that is beside a swaps with b.
    No swap makes another bin fuller, and the new case does not count the energy of the fixed bin.
    """
    items = listed(argument, "the argument")
    require(len(items) in (2, 3), "a fixed bin has two or three items")
    require(len(case.rules) == 1 and len(case.corners) == 1, "it needs one type and one corner")
    rule, corner = case.rules[0], case.corners[0]
    require(not case.limits and not any(it.rivals or it.banned for it in case.classes), "the case has branched")
    classes = without(case, items)
    require(sum(classes[item].size for item in items) == rule.capacity, "the bin is not full")

    if len(items) == 3:
        # No bin wastes more than all bins together. Without b and c, that of a would.
        a, b, c = items
        waste = corner.weight * rule.capacity - case.volume()
        room = rule.capacity - classes[a].size
        others = [it for number, it in enumerate(classes) if number not in (b, c)]
        require(room - largest_sum(others, room, steps) > waste, "the first item has another completion")
    return [replace(case, classes=classes, corners=[Corner(corner.weight - 1, corner.energy)])]


def largest_sum(classes: list[Class], room: int, steps: Steps) -> int:
    """The largest total size of some of these items that is at most `room`."""
    within_limits(room <= MOST_CELLS, "a subset sum is too large")
    # Bit s says that some of the items so far add up to s.
    sums = 1
    within_room = (1 << (room + 1)) - 1
    for it in classes:
        for _ in range(min(it.count, room // it.size)):
            steps.spend(1 + room // 512)
            sums |= (sums << it.size) & within_room
    return sums.bit_length() - 1


def mix(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """The weight falls, since no heavier mix of types within the corner has room for the items."""
    weight = whole(argument, "the weight", -1)
    require(len(case.rules) > 1 and all(rule.weight > 0 for rule in case.rules), "it needs types with weights")
    corner = case.corners[0]
    require(weight < corner.weight, "the weight does not fall")
    within_limits(corner.weight <= MOST_CELLS, "there are too many weights to list")

    # most_room[w] is that of the mixes that weigh exactly w, and negative if there is none.
    most_room = [0] + [-LARGEST_WHOLE] * corner.weight
    # The first limits are the counts of the types.
    for rule, limit in zip(case.rules, case.limits):
        for bins in batches(min(limit.count, corner.weight // rule.weight)):
            steps.spend(len(most_room))
            most_room = with_one_more(most_room, bins * rule.weight, bins * rule.capacity)
    require(max(most_room[weight + 1 :]) < case.volume(), "a heavier mix has room for the items")
    return [replace(case, corners=[Corner(weight, corner.energy)])]


def residue(case: Case, argument: Any, steps: Steps) -> list[Case]:
    """If all types weigh the same modulo m, a known number of bins gives the weight modulo m."""
    modulus = whole(argument, "the modulus", 2)
    require(len(case.rules) > 1, "it needs several types")
    each = case.rules[0].weight % modulus
    require(all(rule.weight % modulus == each for rule in case.rules), "the weights differ modulo it")
    on_all = [limit for limit in case.limits if limit.counted == frozenset(range(len(case.rules)))]
    most = min((limit.count for limit in on_all if limit.sign > 0), default=None)
    fewest = max((limit.count for limit in on_all if limit.sign < 0), default=0)
    require(most == fewest, "the number of bins is not known")
    within_limits(fewest * each <= LARGEST_WHOLE, "the weights have too many digits")
    corner = case.corners[0]
    weight = corner.weight - (corner.weight - fewest * each) % modulus
    return [replace(case, corners=[Corner(max(weight, -1), corner.energy)])]


def batches(total: int) -> list[int]:
    """1, 2, 4, ... and a rest. Some of them add up to any number from 0 to `total`."""
    sizes: list[int] = []
    while total > 0:
        sizes.append(min(total, 2 ** len(sizes)))
        total -= sizes[-1]
    return sizes


def with_one_more(best: list[int], length: int, gain: int) -> list[int]:
    """One step of a knapsack: best[x] may also be best[x - length] + gain."""
    taken = [value + gain for value in best[: max(0, len(best) - length)]]
    return best[:length] + [old if old > new else new for old, new in zip(best[length:], taken)]


# ---- 4. The leaves ----


class Cut(NamedTuple):
    """A bin with m members pays price·⌊m / divisor⌋. All bins together have at most all members."""

    price: int
    divisor: int
    # How many members one item of each class counts as.
    members: Counter[int]


class Leaf:
    """Prices on the items, and a charge on each bin.

    It is checked that no bin's items have a price above its charge. The charges of a packing within
    a corner add up to at most `most_charges`. So if the price of all items is above that, the case
    has no packing.
    """

    def __init__(self, case: Case, step: Any) -> None:
        given = fields(step, "a leaf", "prices", "bin tick limits cuts")
        self.case = case
        prices = listed(given["prices"], "`prices`", len(case.classes))
        self.prices = [whole(price, "a price", -LARGEST_WHOLE) for price in prices]
        self.per_weight = whole(given.get("bin", 0), "`bin`")
        self.per_tick = whole(given.get("tick", 0), "`tick`")
        per_limit = listed(given.get("limits", [0] * len(case.limits)), "`limits`", len(case.limits))
        self.limits = [(whole(price, "a limit's price"), limit) for price, limit in zip(per_limit, case.limits)]
        self.cuts = [self.read_cut(cut) for cut in listed(given.get("cuts", []), "`cuts`")]

    def read_cut(self, value: Any) -> Cut:
        price, divisor, members = listed(value, "a cut", 3)
        members = [index(member, "a cut's member", len(self.prices)) for member in listed(members, "a cut's members")]
        return Cut(whole(price, "a cut's price"), whole(divisor, "a cut's divisor", 1), Counter(members))

    def check(self, steps: Steps) -> None:
        case = self.case
        of_items = sum(price * it.count for price, it in zip(self.prices, case.classes))
        of_limits = sum(price * limit.sign * limit.count for price, limit in self.limits)
        of_cuts = 0
        for cut in self.cuts:
            members = sum(copies * case.classes[item].count for item, copies in cut.members.items())
            of_cuts += cut.price * (members // cut.divisor)
        within_limits(self.magnitude() + of_cuts <= LARGEST_WHOLE, "the prices have too many digits")

        for corner in case.corners:
            most_charges = self.per_weight * corner.weight + self.per_tick * corner.energy + of_limits + of_cuts
            require(of_items > most_charges, f"the prices are too low for a weight of {corner.weight}")
        # The best price of each load is the same for all types, and settles most of them at once.
        of_all_types = None
        if len(case.rules) > 1 and not case.large_classes():
            largest = max(rule.capacity for rule in case.rules)
            of_all_types = Table(list(zip(case.classes, self.prices)), largest, lambda room: 0, steps)
        # A limit on companions charges only the bins with a large item, so those are searched apart.
        for needs_large in [False, True] if case.large_classes() else [False]:
            for bin_type in range(len(case.rules)):
                search = BinSearch(self, bin_type, needs_large, steps)
                if not (of_all_types and search.is_settled_by(of_all_types)):
                    search.check_all_bins()

    def magnitude(self) -> int:
        """No sum of prices or charges is larger, apart from those of cuts."""
        case = self.case
        weights = [abs(corner.weight) for corner in case.corners] + [rule.weight for rule in case.rules]
        energies = [corner.energy for corner in case.corners] + [rule.energy(rule.capacity) for rule in case.rules]
        of_items = sum(abs(price) * it.count for price, it in zip(self.prices, case.classes))
        input_items = sum(it.count * len(it.parts) for it in case.classes)
        of_limits = sum(price * (limit.count + input_items) for price, limit in self.limits)
        return self.per_weight * max(weights) + self.per_tick * max(energies) + of_items + of_limits


class Bin(NamedTuple):
    # (class, copies), by decreasing size.
    content: tuple[tuple[int, int], ...]
    items: int
    load: int
    # The further load that it may take.
    room: int
    # The price of its items, less the charge for its cuts.
    price: int
    # Whether it is of the search's kind only once it gets a large item.
    lacks_large: bool
    # Only the classes from this place in the search's order may still be added.
    start: int


class Table:
    """rows[position][room // width] is at least the price of any items from that position on that fit the
    room, less the charge for the room that they leave. That charge must not rise with the room.

    Sizes are rounded down to whole cells, so the table never has less room than the bin.
    """

    def __init__(
        self, classes: list[tuple[Class, int]], most_room: int, charge_at_room: Callable[[int], int], steps: Steps
    ) -> None:
        cells = max(1, min(MOST_CELLS_IN_A_ROW, MOST_CELLS // max(1, len(classes))))
        self.width = width = most_room // cells + 1
        rows = [[-charge_at_room((cell + 1) * width - 1) for cell in range(most_room // width + 1)]]
        steps.spend(len(rows[0]))
        for it, price in reversed(classes):
            row = rows[-1]
            for copies in batches(min(it.count, most_room // it.size) if price > 0 else 0):
                steps.spend(len(row))
                row = with_one_more(row, copies * it.size // width, copies * price)
            rows.append(row)
        self.rows = rows[::-1]


class BinSearch:
    """Looks at every bin of one type, with or without a large item, whose price might be above its charge."""

    def __init__(self, leaf: Leaf, bin_type: int, needs_large: bool, steps: Steps) -> None:
        case = leaf.case
        self.leaf = leaf
        self.steps = steps
        self.classes = case.classes
        self.bin_type = bin_type
        self.needs_large = needs_large
        self.rule = case.rules[bin_type]
        steps.spend(BIN_STEPS * (len(case.classes) + len(leaf.limits) + len(leaf.cuts)))

        large = max(case.large_classes(), default=0)
        self.is_large = [min(it.parts) < large for it in case.classes]
        allowed = [item for item, it in enumerate(case.classes) if it.count > 0 and bin_type not in it.banned]
        allowed = [item for item in allowed if needs_large or not self.is_large[item]]
        self.order = sorted(allowed, key=lambda item: -case.classes[item].size)
        self.negated_sizes = [-case.classes[item].size for item in self.order]
        self.last_large = max((place for place, item in enumerate(self.order) if self.is_large[item]), default=-1)

        # What a companion is charged comes off its price.
        self.prices = list(leaf.prices)
        self.base_charge = leaf.per_weight * self.rule.weight
        self.charge_if_alone = 0
        for price, limit in leaf.limits:
            charge = price * limit.sign
            if isinstance(limit.counted, str):
                self.charge_if_alone += charge
            elif isinstance(limit.counted, frozenset):
                self.base_charge += charge if bin_type in limit.counted else 0
            elif needs_large:
                for item in self.order:
                    self.prices[item] -= charge * sum(part in limit.counted for part in case.classes[item].parts)
        self.cuts_of: dict[int, list[Cut]] = {}
        for cut in leaf.cuts:
            for item in cut.members:
                self.cuts_of.setdefault(item, []).append(cut)

        # A bin has at least the energy that its items would have each alone, their own energy.
        # So no bin has more than `spare` beyond that.
        self.spare = max(corner.energy for corner in case.corners)
        self.spare -= sum(self.own_energy(it.size) * it.count for it in case.classes)
        self.top = self.most_load(0)

    def own_energy(self, size: int) -> int:
        """Among several types, an item's energy depends on its bin, and none is its own."""
        return self.rule.energy(size) if len(self.leaf.case.rules) == 1 else 0

    def most_load(self, largest_size: int) -> int:
        """Of a bin whose largest item has this size."""
        # A second item with energy of its own would take `offset` from the spare energy.
        if len(self.leaf.case.rules) == 1 and self.spare >= self.rule.offset:
            return self.rule.capacity
        return self.rule.largest_load(self.spare + self.own_energy(largest_size))

    def charge(self, load: int) -> int:
        return self.base_charge + self.leaf.per_tick * self.rule.energy(load)

    def is_settled_by(self, prices: Table) -> bool:
        """Whether no load has a price above its charge, by the table of all types."""
        self.steps.spend(len(prices.rows[0]))
        least_loads = range(0, self.top + 1, prices.width)
        if_alone = min(0, self.charge_if_alone)
        return all(price <= self.charge(load) + if_alone for load, price in zip(least_loads, prices.rows[0]))

    def check_all_bins(self) -> None:
        pending = []
        for position, item in enumerate(self.order):
            empty = Bin((), 0, 0, self.most_load(self.classes[item].size), 0, self.needs_large, position)
            pending += self.grown(empty, position)
            while pending:
                partial = pending.pop()
                self.check_bin(partial)
                pending += self.promising_supersets(partial)

    def check_bin(self, partial: Bin) -> None:
        charge = self.charge(partial.load)
        if partial.items == 1 and len(self.classes[partial.content[0][0]].parts) == 1:
            charge += self.charge_if_alone
        if partial.price > charge and not partial.lacks_large:
            raise Refused(f"a bin of type {self.bin_type} has a price above its charge: {partial.content}")

    def promising_supersets(self, partial: Bin) -> list[Bin]:
        """With the items of one more class. Two bounds on what more items can gain cut the search short."""
        shortfall = self.charge(partial.load) - partial.price
        first_fitting = max(partial.start, bisect_left(self.negated_sizes, -partial.room))
        if first_fitting == len(self.order) or self.gain_by_rate(first_fitting, partial) <= shortfall:
            return []
        supersets = []
        for position in range(first_fitting, len(self.order)):
            if self.gain_by_table(position, partial.room) <= shortfall:
                break
            supersets += self.grown(partial, position)
            within_limits(len(supersets) <= MOST_CELLS, "too many bins are waiting")
        return supersets

    def grown(self, partial: Bin, position: int) -> list[Bin]:
        """With one or more items of the class at this position."""
        self.steps.spend(BIN_STEPS)
        item = self.order[position]
        it = self.classes[item]
        price = self.prices[item]
        lacks_large = partial.lacks_large and not self.is_large[item]
        if lacks_large and position >= self.last_large:
            return []
        if it.rivals and any(other in it.rivals for other, _ in partial.content):
            return []
        most = min(it.count, partial.room // it.size)
        if item in it.rivals:
            most = min(most, 1)
        if price <= 0 and not self.is_large[item]:
            # Taking such an item out of a bin of three or more loses no price and adds no charge.
            most = min(most, 2 - partial.items)

        within_limits(most <= MOST_CELLS, "too many bins are waiting")
        bins = []
        for copies in range(1, most + 1):
            self.steps.spend(BIN_STEPS + len(partial.content))
            load = copies * it.size
            gain = copies * price - self.further_cut_charge(partial, item, copies)
            content = (*partial.content, (item, copies))
            items = partial.items + copies
            loads = partial.load + load, partial.room - load
            bins.append(Bin(content, items, *loads, partial.price + gain, lacks_large, position + 1))
        return bins

    def further_cut_charge(self, partial: Bin, item: int, copies: int) -> int:
        charge = 0
        for cut in self.cuts_of.get(item, ()):
            self.steps.spend(BIN_STEPS + len(partial.content))
            before = sum(cut.members[other] * held for other, held in partial.content)
            after = before + cut.members[item] * copies
            charge += cut.price * (after // cut.divisor - before // cut.divisor)
        return charge

    # Both bounds are on the price of further items, from a position on, less the further charge for
    # their energy. They leave out rivals and cuts, which can only lower that.

    def gain_by_rate(self, position: int, partial: Bin) -> int:
        """As if the room could be filled to any level, at the best price for a unit of size."""
        rate = self.best_rates[position]
        full = partial.load + partial.room
        # The gain is linear on both sides of the green level, so it is highest at one of these loads.
        green = self.rule.offset // max(1, self.rule.per_unit_over)
        loads = [load for load in (partial.load, green, green + 1, full) if partial.load <= load <= full]
        return max(rate * (load - partial.load) - self.charge(load) for load in loads) + self.charge(partial.load)

    @cached_property
    def best_rates(self) -> list[int]:
        rates = [0]
        for item in reversed(self.order):
            rounded_up = -(-self.prices[item] // self.classes[item].size)
            rates.append(max(rates[-1], rounded_up))
        return rates[::-1]

    def gain_by_table(self, position: int, room: int) -> int:
        """The table is for a bin with the load `top - room`. The true bin has that load, or else it is
        above the green level, where further load is charged no less."""
        return self.table.rows[position][room // self.table.width] + self.charge(self.top - room)

    @cached_property
    def table(self) -> Table:
        classes = [(self.classes[item], self.prices[item]) for item in self.order]
        return Table(classes, self.top, lambda room: self.charge(max(0, self.top - room)), self.steps)


# ---- The verdict ----

BRANCHES = {"split": split, "count": count, "pair": pair, "place": place, "fix": fix, "mix": mix, "residue": residue}


def check_proof(statement: Statement, proof: Any, steps: Steps) -> None:
    """The proof is a tree in preorder, so each step is about the latest case that is still open."""
    first = first_case(statement, steps)
    cases = [first] if first.corners else []
    for number, step in enumerate(listed(proof, "`proof`"), 1):
        try:
            require(cases, "no case is left for it")
            case = cases.pop()
            steps.spend(len(case.corners) + BIN_STEPS * (len(case.classes) + len(case.limits)))
            of_a_case = len(case.corners) + len(case.classes) + len(case.limits)
            within_limits(len(cases) * of_a_case <= MOST_CELLS, "too many cases are open")
            if type(step) is dict and len(step) == 1 and "prices" not in step:
                [(name, argument)] = step.items()
                require(name in BRANCHES, f"{name!a} is no kind of step")
                cases += reversed(BRANCHES[name](case, argument, steps))
            else:
                Leaf(case, step).check(steps)
        except (Refused, Undecided) as fault:
            raise type(fault)(f"step {number} of the proof: {fault}") from None
    require(not cases, "the proof ends before all its cases are closed")


@dataclass
class Verdict:
    # optimal, bound, infeasible, refused or undecided.
    name: str
    reason: str | None = None
    statement: Statement | None = None
    objective: Fraction | None = None
    lower_bound: Fraction | None = None

    def is_valid(self) -> bool:
        return self.reason is None

    def in_words(self) -> str:
        if self.name == "optimal":
            return f"optimal {self.objective}: the packing has this value, and no packing has less"
        if self.name == "bound":
            packing = "" if self.objective is None else f"; the packing has {self.objective}"
            return f"bound {self.lower_bound}: no packing has a lower value{packing}"
        return f"{self.name}: {self.reason or 'there is no packing'}"


def verify(text: bytes, most_steps: int = MOST_STEPS) -> Verdict:
    statement = None
    try:
        given = fields(parse(text), "the certificate", "items types minimise bound proof", "budget packing")
        statement = Statement(given)
        bound = statement.bound
        objective = statement.value_of(given["packing"]) if "packing" in given else None
        require(objective is None or (bound is not None and bound <= objective), "the packing contradicts the bound")
        check_proof(statement, given["proof"], Steps(most_steps))
    except Refused as fault:
        return Verdict("refused", str(fault), statement)
    except Undecided as fault:
        return Verdict("undecided", str(fault), statement)
    name = "infeasible" if bound is None else "optimal" if bound == objective else "bound"
    return Verdict(name, None, statement, objective, bound)


def as_json(verdict: Verdict) -> str:
    numbers = {"objective": verdict.objective, "lower_bound": verdict.lower_bound}
    answer: dict[str, Any] = {"valid": verdict.is_valid(), "optimal": verdict.name == "optimal"}
    for name, number in numbers.items():
        answer[name] = float(number) if number is not None and number < sys.float_info.max else None
    answer["exact"] = {name: None if number is None else str(number) for name, number in numbers.items()}
    answer["verdict"] = verdict.name
    answer["reason"] = verdict.reason
    answer["statement"] = verdict.statement.describe() if verdict.statement else None
    return json.dumps(answer)


def main() -> int:
    parser = argparse.ArgumentParser(description="Checks a certificate, or an export, of greenpack.")
    parser.add_argument("path", type=Path, help="a certificate, or the folder of an export")
    parser.add_argument("--json", action="store_true", help="print the verdict on a certificate as JSON")
    parser.add_argument("--steps", type=int, default=MOST_STEPS, help="the most steps for one certificate")
    arguments = parser.parse_args()
    if arguments.path.is_dir():
        sys.dont_write_bytecode = True
        sys.path.insert(0, str(Path(__file__).resolve().parent))
        from verify_export import check_export

        return check_export(arguments.path, arguments.steps)

    try:
        verdict = verify(arguments.path.read_bytes(), arguments.steps)
    except OSError as error:
        parser.error(str(error))
    if arguments.json:
        print(as_json(verdict))
    else:
        print(*(verdict.statement.describe() if verdict.statement else []), verdict.in_words(), sep="\n")
    return 0 if verdict.is_valid() else 1


if __name__ == "__main__":
    sys.exit(main())
