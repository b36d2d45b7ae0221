"""Random products and sums of the tables generated so far.

Products, pins and identifications of balanced tables are balanced: only a sum can break balance. So
a move glues a few known tables together, sums some variables, pins others and tests what is left,
which tries every value of the open variables at once. Results are reused in later moves, so deep
gadgets cost no more to screen than shallow ones.

The probabilities here were tuned on hard languages. They affect nothing but the speed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice, product
from math import gcd
from random import Random
from typing import NamedTuple, TypeVar

import numpy as np

from sage_ccsp.hardness.balance import find_minor
from sage_ccsp.hardness.candidates import Candidate, Screen
from sage_ccsp.hardness.generated import Generated, Part, compose, degrees_of, given_tables, size_of
from sage_ccsp.hardness.residue_tables import TooLarge

#: The splits into rows and columns that are tested, for a given and for a generated table.
_SPLITS_OF_INPUT, _SPLITS = 15, 7
#: The most openings, and the most entries of their tables.
_OPENINGS = 16
_OPENING_LIMIT = 2**15

_Drawn = TypeVar("_Drawn", bound=Generated | None)


class _Opening(NamedTuple):
    """The sum over z of first(x, z) weight(z) second(y, z).

    A generated ``second`` is multiplied by first(y, z), which shears a Fourier transform by y.
    """

    first: Generated
    weight: Generated | None
    second: Generated


def composition_candidates(
    screen: Screen, rng: Random, sampling: bool = False
) -> Iterator[Candidate | None]:
    """Unbalanced candidates, and ``None`` after each move that finds none.

    A table that is too large has some variables pinned. With ``sampling`` it is first tested with
    each variable confined to a random part of the domain.

    ALGORITHM: a random walk on the generated tables, restarted after the lengths of the ruler
    sequence. Each run, or *episode*, first tries the *openings*: a table joined to itself.

    EXAMPLES::

        sage: from random import Random
        sage: from sage_ccsp import Language
        sage: from sage_ccsp.hardness.candidates import Screen
        sage: from sage_ccsp.hardness.compositions import composition_candidates
        sage: L = Language({"H": [[1, 1], [1, -1]], "T": [1, "zeta(8)"]})
        sage: next(filter(None, composition_candidates(Screen(L, 1), Random(int(0))))).certificate()
        Gadget with 3 variables and 3 constraints
    """

    def tested(piece: Generated, splits: int) -> Candidate | None:
        labels = find_minor(piece.table, rng, splits)
        return piece.candidate(labels, screen.delta) if labels else None

    given = given_tables(screen)
    for piece in given:
        yield tested(piece, _SPLITS_OF_INPUT)
    for episode in count(1):
        # The ruler sequence 0, 1, 0, 2, ..: short shallow episodes often, long deep ones rarely.
        depth = (episode & -episode).bit_length() - 1
        limit = max(2 * screen.largest, 2 ** min(10 + depth, 16))
        pool = _Pool(given, screen.delta, rng)
        openings = _openings(given) if episode == 1 else []
        for _ in range(int(48 * 1.5**depth)):
            opening = openings.pop(0) if openings else None
            move = _Move(pool)
            result = move.play(opening, limit, max_size=12 * 2**depth)
            if sampling and (opening or rng.random() < 0.25) and (part := move.sample(screen)):
                yield tested(part, _SPLITS)
            if result is None or not pool.add(result):
                yield None
                continue
            yield tested(result, _SPLITS) if result.has_hidden else None
            if opening is not None and opening.first is opening.second and result.arity == 2:
                openings.append(opening._replace(second=result))


def _openings(given: list[Generated]) -> list[_Opening]:
    """The gadgets that a person would try first: a table against itself, under a unary one."""
    links = sorted((piece for piece in given if piece.arity > 1), key=lambda piece: piece.arity)
    weights = [None, *(piece for piece in given if piece.arity == 1)]
    return [_Opening(f, w, f) for f, w in islice(product(links, weights), _OPENINGS)]


class _Pool:
    """The pieces of one episode: links have two variables or more, and weights have one."""

    def __init__(self, given: list[Generated], delta: int, rng: Random) -> None:
        self.delta, self.rng = delta, rng
        self._given_weights = [piece for piece in given if self._has_wide_row(piece)]
        self._given_weights += [piece for piece in given if piece.arity == 1]
        self._given_links = [piece for piece in given if piece.arity > 1] or given
        self._links: list[Generated] = []
        self._weights: list[Generated] = []
        self._seen: set[tuple[int, ...]] = set()

    def add(self, piece: Generated) -> bool:
        """Keep a piece and one of its rows; return whether it is new."""
        fingerprint = piece.fingerprint(self.delta)
        if len(piece.table) < 2 or fingerprint in self._seen:
            return False
        self._seen.add(fingerprint)
        if piece.arity == 1:
            self._weights.append(piece)
        else:
            self._links.append(piece)
            self.add(self._row(piece))
        return True

    def _row(self, piece: Generated) -> Generated:
        return piece.row(self.rng.randrange(len(piece.table)), self.rng.randrange(piece.arity))

    def _has_wide_row(self, piece: Generated) -> bool:
        """A row with one entry, such as a Latin square has, would only pin its variable."""
        return any(len(self._row(piece).table) > 1 for _ in range(3))

    def link(self, chance_of_generated: float) -> Generated:
        generated = self._links and self.rng.random() < chance_of_generated
        return self.rng.choice(self._links if generated else self._given_links)

    def weight(self) -> Generated | None:
        """A piece to use with all variables but one pinned, if there is one of the kind drawn."""
        weights = (
            self._weights if self._weights and self.rng.random() < 0.35 else self._given_weights
        )
        return self.rng.choice(weights) if weights else None


class _Move:
    """One random gadget on the variables 0, 1, .., built from the pieces of a pool."""

    def __init__(self, pool: _Pool) -> None:
        self.pool, self.delta, self.rng = pool, pool.delta, pool.rng
        self.parts: list[Part] = []
        # Pins take their values from one assignment that satisfies as many parts as it can.
        self.assignment: dict[int, int] = {}
        self.pinned: list[int] = []
        # The hidden and the open variables of a table that was too large.
        self._oversized: tuple[list[int], list[int]] | None = None

    def play(self, opening: _Opening | None, limit: int, max_size: int) -> Generated | None:
        """The generated table, unless it is trivial or too large."""
        if opening is not None:
            hidden, width = self._open(opening)
            limit = max(limit, _OPENING_LIMIT)
        else:
            hidden, width = self._path() if self.rng.random() < 0.5 else self._tangle()
        hidden = [v for v in hidden if self._complete_degree(v)]
        if size_of(self.parts) > max_size:
            return None
        visible = [v for v in self.assignment if v not in hidden and v not in self.pinned]
        self.rng.shuffle(visible)
        for kept in range(min(width, len(visible)), 0, -1):
            pins = {v: self.assignment[v] for v in self.pinned + visible[kept:]}
            try:
                return compose(self.parts, hidden, pins, limit)
            except TooLarge:
                self._oversized = self._oversized or (hidden, visible[:kept])
        return None

    def sample(self, screen: Screen) -> Generated | None:
        """A submatrix of the table that was too large. It has true minors, but is not generated."""
        if self._oversized is None or not self._oversized[0]:
            return None
        hidden, visible = self._oversized
        pins = {v: a for v, a in self.assignment.items() if v not in hidden and v not in visible}
        draws = np.random.default_rng(self.rng.randrange(2**32)).random(
            (len(visible), screen.domain_size)
        )
        for share in (1, 0.7, 0.5, 0.35, 0.25, 0.17, 0.12):
            allowed = dict(zip(visible, draws < share))
            with suppress(TooLarge):
                return compose(self.parts, hidden, pins, _OPENING_LIMIT, allowed)
        return None

    def _open(self, opening: _Opening) -> tuple[list[int], int]:
        """Build an opening, with a power or a row of one of its links to make z's degree legal."""
        self._attach(opening.first, 0, spared=2)
        ends = self._attach(opening.second, 0, spared=2, complete=opening.weight is None)
        if opening.second is not opening.first:
            self._bridge(opening.first, 0, ends[0])
        if opening.weight is not None:
            self._attach(opening.weight, 0)
        if self._missing_degree(0):
            self._attach(opening.first, 0, complete=True)
        return [0], 4

    def _path(self) -> tuple[list[int], int]:
        """Links end to end, with weights on the joints: the sum of A(x, z) w(z) B(z, y), or longer.

        It is unbalanced when w is not flat in the basis of A and B, as a cubic phase is not.
        """
        rng = self.rng
        length = rng.choice((1, 1, 1, 2, 2, 2, 3, 5))
        spared = rng.choice((1, 2)) if length == 1 else 1
        self._attach(self.pool.link(0.1), 0, spared=1)
        ends = [0]
        joints: list[int] = []
        while ends and len(joints) < length:
            joints += ends
            piece = self._fitting(partial(self.pool.link, 0.5 if length == 1 else 0.2), ends[0])
            ends = self._attach(piece, ends[0], spared, complete=rng.random() < 0.7)
            del ends[1:]
        if ends and rng.random() < 0.3:
            self._bridge(self.pool.link(0.2), rng.choice(joints), ends[0])
        counts = rng.choice(((0,), (1,), (1,), (0, 1, 2, 3)))
        for joint in joints:
            for _ in range(rng.choice(counts)):
                self._weigh(joint)
        return joints, 1 + spared

    def _fitting(self, draw: Callable[[], _Drawn], variable: int) -> _Drawn:
        """Draw a piece, up to three times, until its support has the variable's value."""
        for _ in range(3):
            piece = draw()
            if piece is None or (piece.table.points == self.assignment[variable]).any():
                break
        return piece

    def _tangle(self) -> tuple[list[int], int]:
        """Links glued at random. Return the variables to sum, and how many others to leave open."""
        rng = self.rng
        for _ in range(rng.choice((1, 2, 2, 2, 2, 3, 3))):
            again = self.parts and rng.random() < 0.3
            self._glue(self.parts[0].piece if again else self.pool.link(0.45))
        uses = Counter(v for part in self.parts for v in part.scope)
        if_shared = rng.choice((0.5, 1, 1))
        if_private = rng.choice((0, 0, 0, 0.3, 1) if self.parts[1:] else (0.3, 1))
        hidden = [v for v in uses if rng.random() < (if_shared if uses[v] > 1 else if_private)]
        rng.shuffle(hidden)
        del hidden[max(1, len(uses) - rng.choice((2, 2, 3, 4))) :]
        for _ in range(rng.choice((0, 0, 1, 2)) if hidden else 0):
            self._weigh(rng.choice(hidden))
        return hidden, rng.choice((2, 2, 3, 3, 4, len(uses)))

    def _glue(self, piece: Generated) -> None:
        """Add a part that shares at least one variable with the earlier ones."""
        rng, known = self.rng, len(self.assignment)
        scope = list(range(known, known + piece.arity))
        most = min(piece.arity, known)
        places = rng.sample(
            range(piece.arity), most and rng.choice((1, rng.randint(1, most), most))
        )
        # A second copy aligned with the first gives sums like that of G(x, z) G(y, z) over z.
        aligned = known and piece is self.parts[0].piece and rng.random() < 0.5
        for place, v in zip(places, rng.sample(range(known), len(places))):
            scope[place] = self.parts[0].scope[place] if aligned else v
        if rng.random() < 0.1:
            scope[rng.randrange(piece.arity)] = rng.choice(scope)
        numbers = count(known)
        renumbered = {v: v if v < known else next(numbers) for v in dict.fromkeys(scope)}
        scope = [renumbered[v] for v in scope]
        exponent = rng.choice((1, 1, 1, 1, 1, 2, 3, self.delta))
        if places and self.delta > 1 and rng.random() < 0.7:
            exponent = self._completing_exponent(piece, places[0], scope[places[0]]) or exponent
        self._add(Part(piece, tuple(scope), exponent))

    def _attach(
        self, piece: Generated, variable: int, spared: int = 0, complete: bool = False
    ) -> list[int]:
        """Add a part at one variable. Pin its other variables, but return ``spared`` of them."""
        possible = (piece.table.points == self.assignment.get(variable, -1)).any(axis=0)
        place = self.rng.choice(possible.nonzero()[0].tolist() or range(piece.arity))
        exponent = self._completing_exponent(piece, place, variable) if complete else None
        start = max(len(self.assignment), variable + 1)
        others = list(range(start, start + piece.arity - 1))
        self._add(Part(piece, (*others[:place], variable, *others[place:]), exponent or 1))
        self.rng.shuffle(others)
        self.pinned += others[spared:]
        return others[:spared]

    def _bridge(self, link: Generated, first: int, second: int) -> None:
        """Add a part on two existing variables, with its other variables pinned."""
        others = [len(self.assignment) + k for k in range(link.arity - 2)]
        self._add(Part(link, tuple(self.rng.sample([first, second, *others], link.arity))))
        self.pinned += others

    def _weigh(self, variable: int, complete: bool = False) -> None:
        if (piece := self._fitting(self.pool.weight, variable)) is not None:
            self._attach(piece, variable, complete=complete)

    def _complete_degree(self, variable: int) -> bool:
        """Try to make the variable's degree legal by a power of a weight; return whether it is."""
        if self._missing_degree(variable):
            self._weigh(variable, complete=True)
        return not self._missing_degree(variable)

    def _missing_degree(self, variable: int) -> int:
        return -degrees_of(self.parts)[variable] % self.delta if self.delta > 1 else 0

    def _completing_exponent(self, piece: Generated, place: int, variable: int) -> int | None:
        """The least power of ``piece`` at ``place`` that makes the variable's degree legal."""
        step, missing = piece.degrees[piece.table.variables[place]], self._missing_degree(variable)
        common = gcd(step, self.delta)
        if missing % common:
            return None
        period = self.delta // common
        return missing // common * pow(step // common, -1, period) % period or period

    def _add(self, part: Part) -> None:
        self.parts.append(part)
        points = part.piece.table.points
        for place, v in enumerate(part.scope):
            if v in self.assignment:
                agreeing = points[points[:, place] == self.assignment[v]]
                points = agreeing if len(agreeing) else points
        for v, a in zip(part.scope, points[self.rng.randrange(len(points))].tolist()):
            self.assignment.setdefault(v, a)
