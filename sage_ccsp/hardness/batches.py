"""Products of generated matrices, tested some hundreds at a time.

On a small domain a random composition costs far more in bookkeeping than in arithmetic. Here the
generated tables of one and two variables are kept dense, in stacks, so that one call multiplies
and tests a whole batch. That pays where few choices of pins, weights and degrees give a gadget.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from random import Random

import numpy as np

from sage_ccsp.algebra.rows import Indices
from sage_ccsp.hardness.balance import find_minor, unbalanced_matrices
from sage_ccsp.hardness.candidates import Candidate, Screen
from sage_ccsp.hardness.generated import Generated, Part, compose, degrees_of, given_tables, size_of
from sage_ccsp.hardness.residue_tables import TooLarge, matrix_product

#: The most elements, and the entries of all the matrices of a batch.
_MAX_SIZE, _BATCH_ENTRIES = 64, 2**14
#: The most matrices, and the most weights, of one episode.
_CAPACITY = 256
#: The most given tables with whose slices an episode starts.
_MAX_GIVEN = 12
#: The batches of the shortest episode.
_EPISODE = 12
#: The most distinct constraints of a table that is kept.
_MAX_CONSTRAINTS = 24


def batch_candidates(screen: Screen, rng: Random) -> Iterator[Candidate | None]:
    """Unbalanced candidates, and ``None`` after each batch without one.

    ALGORITHM: a batch holds random sums over `z` of `A(x, z) A'(x, z) w(z) w'(z) B(z, y)` in which
    the degree of `z` is legal. Between the batches, the stacks grow by slices of the given tables,
    by products, and by such sums. The episodes start afresh, as the compositions do.

    EXAMPLES::

        sage: from random import Random
        sage: from sage_ccsp import Language, verify
        sage: from sage_ccsp.hardness.batches import batch_candidates
        sage: from sage_ccsp.hardness.candidates import Screen
        sage: L = Language({"H": [[1, 1], [1, -1]], "T": [1, "zeta(16)"]})
        sage: found = next(filter(None, batch_candidates(Screen(L, 2), Random(int(0)))))
        sage: verify(L, found.certificate())
        True
    """
    given = given_tables(screen)
    for episode in count(1) if screen.domain_size <= _MAX_SIZE else ():
        stacks = _Stacks(screen, rng)
        for piece in rng.sample(given, min(len(given), _MAX_GIVEN)) * 2:
            stacks.add_slice(piece)
        for _ in range(_EPISODE * (episode & -episode)):
            stacks.add_slice(rng.choice(given))
            stacks.add_product()
            found = stacks.try_batch()
            labels = found and find_minor(found.table, rng, 1)
            yield found.candidate(labels, screen.delta) if found and labels else None


class _Stack:
    """Generated tables on the scopes ``(0,)`` or ``(0, 1)``. The first, ``None``, is all ones."""

    def __init__(self, arity: int, size: int) -> None:
        self.pieces: list[tuple[Generated, bool] | None] = [None]
        self.values = np.zeros((_CAPACITY, 2, *[size] * arity), dtype=np.int64)
        self.degrees = np.zeros((_CAPACITY, arity), dtype=np.int64)
        #: The values that each argument of each table takes in its support.
        self.projections = np.zeros((_CAPACITY, arity, size), dtype=bool)
        self.values[0], self.projections[0] = 1, True

    def add(self, piece: Generated, transposed: bool) -> None:
        if (k := len(self.pieces)) < _CAPACITY:
            variables = piece.table.variables[:: -1 if transposed else 1]
            points = piece.table.columns(variables)
            self.values[k][(slice(None), *points.T)] = piece.table.values
            self.projections[k][np.arange(len(variables)), points] = True
            self.degrees[k] = [piece.degrees[v] for v in variables]
            self.pieces.append((piece, transposed))

    def parts(self, k: int, *scope: int) -> list[Part]:
        """Table ``k`` on these variables."""
        if (entry := self.pieces[k]) is None:
            return []
        return [Part(entry[0], scope[:: -1 if entry[1] else 1])]


class _Stacks:
    """The matrices and the weights of one episode."""

    def __init__(self, screen: Screen, rng: Random) -> None:
        self.screen, self.rng = screen, rng
        self.draws = np.random.default_rng(rng.randrange(2**32))
        self.weights, self.matrices = (_Stack(arity, screen.domain_size) for arity in (1, 2))
        self._seen: set[tuple[int, ...]] = set()

    def add_slice(self, piece: Generated) -> None:
        """Keep a power of a table, with each argument made x or y, pinned or summed."""
        rng, delta = self.rng, self.screen.delta
        power = rng.choice([1, 1, rng.randint(1, delta + 1)])
        scope = rng.sample(range(piece.arity), piece.arity)
        if piece.arity > 1 and rng.random() < 0.25:
            scope[rng.randrange(piece.arity)] = rng.randrange(2)
        point = piece.table.points[rng.randrange(len(piece.table))].tolist()
        hidden = [v for v in scope if v > 1 and power % delta == 0 and rng.random() < 0.5]
        pins = {v: a for v, a in zip(scope, point) if v > 1 and v not in hidden}
        self._add([Part(piece, tuple(scope), power)], hidden, pins)

    def add_product(self) -> None:
        """Keep the product of two weights, of two matrices or of one of each, summed if it may."""
        parts = []
        for _ in range(2):
            stack, scope = self.rng.choice([(self.weights, [1]), *[(self.matrices, [0, 1])] * 2])
            parts += stack.parts(self.rng.randrange(len(stack.pieces)), *scope)
        is_legal = degrees_of(parts)[1] % self.screen.delta == 0
        if parts:
            self._add(parts, [1] if is_legal and self.rng.random() < 0.5 else [], {})

    def try_batch(self) -> Generated | None:
        """Return a sum that seems unbalanced. If there is none, keep one of the others."""
        matrices, weights, prime = self.matrices, self.weights, self.screen.prime
        if len(matrices.pieces) == 1:
            return None
        wanted = _BATCH_ENTRIES // max(self.screen.domain_size, 8) ** 2
        tries = wanted * min(4 * self.screen.delta, 32)
        a, other, b = 1 + self._indices(len(matrices.pieces) - 1, (3, tries))
        u, v = self._indices(len(weights.pieces), (2, tries))
        for optional, chance in ((other, 0.25), (u, 0.75), (v, 0.35)):
            optional *= self.draws.random(tries) < chance
        degree = matrices.degrees[[a, other], 1].sum(axis=0) + matrices.degrees[b, 0]
        degree += weights.degrees[[u, v], 0].sum(axis=0)
        trials = np.stack([a, other, u, v, b])[:, degree % self.screen.delta == 0]
        trials = trials[:, self._has_choice(trials)][:, :wanted]
        if not trials.size:
            return None
        a, other, u, v, b = trials
        left = matrices.values[a] * matrices.values[other] % prime
        left = left * (weights.values[u] * weights.values[v] % prime)[:, :, None] % prime
        sums = matrix_product(left, matrices.values[b], prime)
        unbalanced = unbalanced_matrices(sums, prime)
        k = np.argmax(2 * unbalanced + (np.count_nonzero(sums[:, 0], axis=(1, 2)) > 1))
        parts = [*matrices.parts(a[k], 0, 2), *matrices.parts(other[k], 0, 2)]
        parts += [*weights.parts(u[k], 2), *weights.parts(v[k], 2), *matrices.parts(b[k], 2, 1)]
        piece = self._add(parts, [2], {})
        return piece if unbalanced[k] else None

    def _indices(self, count: int, shape: tuple[int, int]) -> Indices:
        """Random positions in a stack. The early ones are the simplest, and the likeliest."""
        return np.asarray(count * self.draws.random(shape) ** 1.5).astype(np.int64)

    def _has_choice(self, trials: Indices) -> Indices:
        """Whether the supports leave two values of z. With one, the sum is a product."""
        a, other, u, v, b = trials
        rows, columns = self.matrices.projections[:, 0], self.matrices.projections[:, 1]
        alive = self.weights.projections[u, 0] & self.weights.projections[v, 0]
        return np.asarray((alive & columns[a] & columns[other] & rows[b]).sum(axis=1) > 1)

    def _add(self, parts: list[Part], hidden: list[int], pins: dict[int, int]) -> Generated | None:
        piece = None
        with suppress(TooLarge):
            piece = compose(parts, hidden, pins, max(self.screen.largest, 2**15))
        if piece is not None and size_of(parts) <= _MAX_CONSTRAINTS:
            self._keep(piece)
        return piece

    def _keep(self, piece: Generated) -> None:
        fingerprint = piece.fingerprint(self.screen.delta)
        if len(piece.table) < 2 or fingerprint in self._seen:
            return
        self._seen.add(fingerprint)
        if piece.arity == 1:
            self.weights.add(piece, False)
            return
        for transposed in (False, True):
            self.matrices.add(piece, transposed)
        self._keep(piece.row(self.rng.randrange(len(piece.table)), self.rng.randrange(2)))
