"""A genetic algorithm on decimal digits, with the operators of PIKAIA (Charbonneau and Knapp 1995)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from meltemi.core.arrays import BoolArray, FloatArray, IntArray, floats, require_between
from meltemi.core.errors import InputError
from meltemi.core.limits import MAX_EVALUATIONS, require_within
from meltemi.rotor.model import require_choice

Replacement = Literal["generation", "random", "worst"]
Digits = NDArray[np.int8]


@dataclass(frozen=True, kw_only=True)
class Genetic:
    """The genetic algorithm's settings. The defaults make about 63,000 evaluations.

    Parameters
    ----------
    population : an even number; half as many matings make a generation.
    digits : decimal digits to each variable.
    crossover : the chance that two parents swap their digits from a random place on.
    mutation : the chance that a digit changes.
    creep : the share of those changes that add or take 1, with carry, rather than draw the digit anew. Without creep,
        as in PIKAIA 1.0, a variable can stick at 0.100 when it should be 0.099.
    adapt_mutation : whether that chance rises as the population converges and falls as it spreads, between
        `min_mutation` and `max_mutation`.
    selection_pressure : from 0, where parents are drawn evenly, to 1, where the chance is in proportion to rank.
    replacement : children replace the whole `generation`, or each that beats the worst member and is no duplicate
        enters at once, in place of a `random` member or the `worst`.
    elitism : whether the best member is always kept.
    """

    population: int = 210
    generations: int = 300
    digits: int = 9
    crossover: float = 0.6
    mutation: float = 0.005
    creep: float = 0.5
    adapt_mutation: bool = True
    min_mutation: float = 0.005
    max_mutation: float = 0.07
    selection_pressure: float = 1.0
    replacement: Replacement = "worst"
    elitism: bool = True

    def __post_init__(self) -> None:
        require_between(4, 10_000, population=self.population)
        require_between(1, 1e6, generations=self.generations)
        require_within(self.population * self.generations, MAX_EVALUATIONS, "evaluations", "Use fewer generations.")
        require_between(1, 15, digits=self.digits)
        require_between(0, 1, crossover=self.crossover, creep=self.creep, selection_pressure=self.selection_pressure)
        require_between(0, 1, mutation=self.mutation, min_mutation=self.min_mutation, max_mutation=self.max_mutation)
        require_choice(Replacement, replacement=self.replacement)
        if self.population % 2:
            raise InputError("the population must be an even number, because children come in pairs.")
        if self.adapt_mutation and not self.min_mutation <= self.mutation <= self.max_mutation:
            raise InputError("the mutation rate must lie between its lowest and highest. Widen them.")


def decode_digits(digits: Digits, per_variable: int) -> FloatArray:
    """Variables from 0 to 1, from strings of digits along the last axis."""
    places = 0.1 ** np.arange(1.0, per_variable + 1)
    return floats(digits.reshape(*digits.shape[:-1], -1, per_variable) @ places)


def cross(parents: Digits, swapped: BoolArray) -> Digits:
    """Two children, of two parents that exchange the `swapped` digits."""
    return np.where(swapped, parents[..., ::-1, :], parents)


def crept(digits: Digits, steps: NDArray[np.int64], per_variable: int) -> Digits:
    """Strings of digits after `steps` of -1, 0 or 1 at each digit. A carry stays within its variable's range."""
    places = 10 ** np.arange(per_variable - 1, -1, -1, dtype=np.int64)
    whole = (digits + steps).reshape(-1, per_variable) @ places
    whole = np.minimum(np.maximum(whole, 0), 10**per_variable - 1)
    return np.asarray(whole[:, None] // places % 10, dtype=np.int8).reshape(digits.shape)


def rank_chances(population: int, pressure: float) -> FloatArray:
    """Each member's chance to be drawn as a parent, from the best to the worst."""
    rank = np.arange(1.0, population + 1)
    return floats((population + 1 + pressure * (population + 1 - 2 * rank)) / (population * (population + 1)))


def adapted(rate: float, best: float, median: float, settings: Genetic) -> float:
    """The mutation rate for the next generation."""
    spread = abs(best - median) / (abs(best) + abs(median) or 1)
    factor = 1.5 if spread <= 0.05 else 1 / 1.5 if spread >= 0.25 else 1
    return min(max(rate * factor, settings.min_mutation), settings.max_mutation)


def evolve(
    fitness: Callable[[FloatArray], FloatArray], variables: int, settings: Genetic, seed: int
) -> Iterator[FloatArray]:
    """Yield each generation's fittest member. `fitness` takes rows of variables from 0 to 1, and is maximised."""
    random = np.random.default_rng(seed)
    size, length, rate = settings.population, variables * settings.digits, settings.mutation
    members = random.integers(0, 10, (size, length), dtype=np.int8)
    scores = np.array(fitness(decode_digits(members, settings.digits)))
    order = np.argsort(-scores, kind="stable")
    for _ in range(settings.generations):
        # No draw depends on who holds which rank, so a generation's draws are made at once.
        ranks = _parent_ranks(random, settings)
        cut = np.where(random.random(size // 2) < settings.crossover, random.integers(0, length, size // 2), length)
        swapped = np.arange(length) >= cut[:, None, None]
        mutated = random.random((size // 2, 2, length)) < rate
        fresh = random.integers(0, 10, mutated.shape, dtype=np.int8)
        steps = np.zeros(mutated.shape, np.int64)
        if settings.creep:
            creeping = mutated & (random.random(mutated.shape) < settings.creep)
            steps[creeping] = random.choice([-1, 1], int(creeping.sum()))
            mutated &= ~creeping
        if settings.replacement == "generation":
            elite, elite_score = members[order[0]], scores[order[0]]
            children = np.where(mutated, fresh, cross(members[order[ranks]], swapped))
            members = crept(children, steps, settings.digits).reshape(size, length)
            scores = np.array(fitness(decode_digits(members, settings.digits)))
            if settings.elitism and elite_score > scores.max():
                members[0], scores[0] = elite, elite_score
            order = np.argsort(-scores, kind="stable")
        else:
            for mating in range(size // 2):
                children = np.where(
                    mutated[mating], fresh[mating], cross(members[order[ranks[mating]]], swapped[mating])
                )
                children = crept(children, steps[mating], settings.digits)
                for child, score in zip(children, fitness(decode_digits(children, settings.digits)), strict=True):
                    if score > scores[order[-1]] and not (members[scores == score] == child).all(axis=1).any():
                        rank = -1 if settings.replacement == "worst" else random.integers(int(settings.elitism), size)
                        members[order[rank]], scores[order[rank]] = child, score
                        order = (-scores).argsort(kind="stable")
        if settings.adapt_mutation:
            rate = adapted(rate, scores[order[0]], scores[order[size // 2]], settings)
        yield decode_digits(members[order[0]], settings.digits)


def _parent_ranks(random: np.random.Generator, settings: Genetic) -> IntArray:
    """Two different ranks for each mating."""
    size, chances = settings.population, rank_chances(settings.population, settings.selection_pressure)
    ranks = random.choice(size, (size // 2, 2), p=chances)
    while (same := ranks[:, 0] == ranks[:, 1]).any():
        ranks[same, 1] = random.choice(size, int(same.sum()), p=chances)
    return ranks
