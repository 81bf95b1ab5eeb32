"""The search: selection, block crossover and mutation, a memory bank, and vaccination.

The operators are Hou and Jiang's. The sizes and chances are ours, as the paper's text gives none.
"""

from collections.abc import Iterable, Sequence
from operator import attrgetter

import numpy as np
from numpy.random import Generator

from planner.network.problem.network import Flags
from planner.network.solve.immune.antibodies import Antibody, Coding

_POPULATION, _MEMORY = 30, 5
_GENERATIONS, _PATIENCE = 200, 30
"""The most generations, and how many may pass without a better plan."""
_CROSSOVER, _MUTATION, _VACCINATION = 0.8, 0.5, 0.2

_score = attrgetter("score")


def evolve(coding: Coding, random: Generator) -> Antibody:
    """The fittest antibody met."""
    population = [coding.repair(random.random(coding.shape) < 0.5, random) for _ in range(_POPULATION)]
    memory, stale = _fittest(population), 0
    if not all(coding.shape):
        return memory[0]
    for _ in range(_GENERATIONS):
        offspring = [_child(coding, population, memory, random) for _ in range(_POPULATION - len(memory))]
        best, memory = memory[0], _fittest([*memory, *offspring])
        population = [*memory, *offspring]
        stale = 0 if memory[0].score < best.score else stale + 1
        if stale == _PATIENCE:
            break
    return memory[0]


def cross(mother: Flags, father: Flags, random: Generator) -> Flags:
    """A random gene cuts the matrix into four blocks, and each comes from one parent or the other."""
    row, column = random.integers(mother.shape)
    below, right = np.arange(mother.shape[0])[:, None] > row, np.arange(mother.shape[1]) > column
    return np.where(random.random(4)[2 * below + right] < 0.5, mother, father)


def mutate(genes: Flags, random: Generator) -> Flags:
    """Flips the block between two random genes."""
    (top, left), (bottom, right) = np.sort(random.integers(genes.shape, size=(2, 2)), axis=0)
    mutant = genes.copy()
    mutant[top : bottom + 1, left : right + 1] ^= True
    return mutant


def vaccinate(genes: Flags, memory: Sequence[Flags]) -> Flags:
    """The vaccine is the genes on which the whole memory bank agrees."""
    return np.where(np.all(memory, axis=0) == np.any(memory, axis=0), memory[0], genes)


def _child(
    coding: Coding, population: Sequence[Antibody], memory: Sequence[Antibody], random: Generator
) -> Antibody:
    genes = _select(population, random).genes
    if random.random() < _CROSSOVER:
        genes = cross(genes, _select(population, random).genes, random)
    if random.random() < _MUTATION:
        genes = mutate(genes, random)
    child = coding.repair(genes, random)
    if random.random() < _VACCINATION:
        vaccinated = coding.repair(vaccinate(child.genes, [elder.genes for elder in memory]), random)
        # Immune selection: a vaccination that does harm is undone.
        return min(vaccinated, child, key=_score)
    return child


def _select(population: Sequence[Antibody], random: Generator) -> Antibody:
    """The fitter of two drawn at random."""
    return min((population[int(random.integers(len(population)))] for _ in range(2)), key=_score)


def _fittest(antibodies: Iterable[Antibody]) -> list[Antibody]:
    """The memory bank: the best few that differ, best first."""
    distinct: dict[bytes, Antibody] = {}
    for antibody in sorted(antibodies, key=_score):
        distinct.setdefault(antibody.genes.tobytes(), antibody)
    return list(distinct.values())[:_MEMORY]
