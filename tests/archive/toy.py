"""A chain in plain Python on tiny graphs, which knows the truth about every candidate."""

from dataclasses import dataclass

import numpy as np
from brute_force import k_out_sets

from anneal._archive.records import NOT_REACHED, Batch, Place, Scale, Score, Sets
from objectives import Code
from objectives._code import graph_of


@dataclass
class Truth:
    code: Code
    accepted: bool
    exhausted_to: list
    lists: list


def flat(sets):
    return Sets(np.array([len(s) for s in sets], int), np.array([v for s in sets for v in s], int))


class Toy:
    def __init__(self, seed=0, *, chain=0, lift=1, n=8, m=4, ks=(0,), punctured=(), shortened=()):
        self.random = np.random.default_rng(seed)
        self.chain, self.lift, self.shape, self.ks = chain, lift, (m, n), ks
        self.bits = {"punctured": punctured, "shortened": shortened}
        self.truths, self.bests = [], {}
        self.current = self.best = None
        self.auxiliary = False

    def batch(self, count, *, restart=False, origin=None, auxiliary=False):
        first, parent, rows = len(self.truths), self.current, []
        is_start = restart or not first
        if is_start:
            H = np.zeros(self.shape, np.uint8)
            for variable in range(0, self.shape[1], self.lift):
                for check in self.random.choice(self.shape[0], 2, replace=False):
                    H[self.orbit(variable, check)] = 1
            self.auxiliary = auxiliary
            rows.append(self.judge(H, None))
            parent = first
        while len(rows) < count:
            rows.append(self.judge(*self.move()))
        edits, whole, added = zip(*rows, strict=True)
        truths, current = self.truths[first:], self.truths[parent]
        figures = np.array([[smallest(sets) for sets in truth.lists] for truth in truths])
        lists = tuple(flat(self.representatives(sets)) for sets in current.lists)
        return Batch(
            trial=self.chain,
            first=first,
            graph=graph_of(current.code),
            lists=lists,
            is_start=is_start,
            origin=origin and Place(*origin),
            scale=None if self.auxiliary else Scale(),
            accepted=np.array([truth.accepted for truth in truths]),
            objective=-figures[:, 0, 0].astype(float),
            partial=np.zeros(len(truths), bool),
            edit_counts=np.array([len(move) for move in edits]),
            edits=np.array([edit for move in edits for edit in move], int).reshape(-1, 3),
            exhausted_to=np.array([truth.exhausted_to for truth in truths]),
            distance=figures[..., 0],
            multiplicity=figures[..., 1],
            whole=np.array(whole),
            added_counts=np.array([[len(sets) for sets in each] for each in added]),
            added=flat([members for each in added for sets in each for members in sets]),
            improvements={n - first: score for n, score in self.bests.items() if n >= first},
            seconds=len(self.truths) / 8,
        )

    def turned(self, node, shift):
        return int(node - node % self.lift + (node + shift) % self.lift)

    def orbit(self, variable, check):
        return tuple([self.turned(node, s) for s in range(self.lift)] for node in (check, variable))

    def move(self):
        H, edits = self.truths[self.current].code.H.toarray(), []
        blocks = self.random.permutation(self.shape[1] // self.lift)[: self.random.integers(1, 3)]
        for variable in blocks * self.lift + self.random.integers(self.lift):
            old, new = (self.random.choice(np.flatnonzero(H[:, variable] == x)) for x in (1, 0))
            H[self.orbit(variable, old)], H[self.orbit(variable, new)] = 0, 1
            edits.append((variable, old, new))
        return H, edits

    def representatives(self, sets):
        if any(len({b // self.lift for b in x}) * self.lift != len(x) for x in self.bits.values()):
            return sets
        turns = range(self.lift)
        orbits = {max(tuple(sorted(self.turned(v, s) for v in x)) for s in turns) for x in sets}
        return [members[::-1] for members in sorted(orbits)]

    def judge(self, H, edits):
        code = Code(H, lift=self.lift, **self.bits)
        reach = self.random.integers(2, 6, len(self.ks)).tolist()
        lists = [
            [s for s in k_out_sets(code, k) if len(s) <= size]
            for k, size in zip(self.ks, reach, strict=True)
        ]
        blocks = {variable // self.lift for variable, _, _ in edits or ()}
        whole = edits is None or any(bit // self.lift in blocks for bit in code.punctured)
        added = []
        for place, sets in enumerate(lists):
            before = [] if whole else self.truths[self.current].lists[place]
            kept = {s for s in before if not blocks & {v // self.lift for v in s}}
            added.append(self.representatives([s for s in sets if s not in kept]))
        number, accepted = len(self.truths), edits is None or self.random.random() < 0.6
        self.truths.append(Truth(code, accepted, reach, lists))
        self.current = number if accepted else self.current
        distance, multiplicity = smallest(lists[0])
        score = Score(0, -(distance if multiplicity else reach[0] + 1), multiplicity, Scale())
        is_better = self.best is None or score.beats(self.bests[self.best])
        if accepted and not self.auxiliary and is_better:
            self.best, self.bests[number] = number, score
        return edits or [], [whole] * len(lists), added


def smallest(sets):
    return (len(sets[0]), sum(len(s) == len(sets[0]) for s in sets)) if sets else (NOT_REACHED, 0)


def agrees(candidate, truth, ks=(0,)):
    assert (candidate.code, candidate.accepted) == (truth.code, truth.accepted)
    assert [candidate.exhausted_to(k) for k in ks] == truth.exhausted_to
    assert [list(candidate.sets(k)) for k in ks] == truth.lists
    return True
