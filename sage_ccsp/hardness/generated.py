"""Generated tables modulo a prime, each with the recipe that made it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from sage_ccsp.algebra.rows import Indices
from sage_ccsp.hardness.candidates import Candidate, Constraint, Screen, Term, constant
from sage_ccsp.hardness.residue_tables import ResidueTable, contract, hashes


@dataclass(frozen=True, eq=False)
class Generated:
    """The table ``name`` of the language, or a product of ``parts`` with ``pins``, summed."""

    table: ResidueTable
    degrees: Mapping[int, int]
    name: str = ""
    parts: Sequence[Part] = ()
    pins: Mapping[int, int] = field(default_factory=dict)
    size: int = 1  # distinct constraints, once the recipe is expanded
    has_hidden: bool = False

    @property
    def arity(self) -> int:
        return len(self.table.variables)

    def fingerprint(self, delta: int) -> tuple[int, ...]:
        """The same for scalar multiples, whatever the order of their entries."""
        table, prime = self.table, self.table.prime
        keys = (hashes(table.points) % prime + 1) ** 2 % prime
        form = int((keys * table.values[0] % prime).sum())
        scale = pow(int(table.values[0, keys.argmin()]), -1, prime)
        return (form * scale % prime, *(self.degrees[v] % delta for v in table.variables))

    def row(self, entry: int, place: int) -> Generated:
        """The unary piece through an entry of the support, along one argument."""
        variables = self.table.variables
        pins = dict(zip(variables, self.table.points[entry].tolist()))
        del pins[variables[place]]
        table = self.table.applied(variables, pins)
        return replace(self, table=table, parts=[Part(self, variables)], pins=pins)

    def candidate(self, labels: Mapping[int, Term], delta: int) -> Candidate:
        """The recipe expanded, with ``labels`` for the open variables."""
        return Candidate.of(self._constraints(labels, count()), delta)

    def _constraints(
        self, given: Mapping[int, Term], fresh: Iterator[int]
    ) -> Iterator[tuple[Constraint, int]]:
        if not self.parts:
            yield (self.name, tuple(given[v] for v in self.table.variables)), 1
        terms: dict[int, Term] = defaultdict(fresh.__next__, given)
        terms.update({v: constant(a) for v, a in self.pins.items()})
        for part in self.parts:
            inner = {v: terms[w] for v, w in zip(part.piece.table.variables, part.scope)}
            for _ in range(part.copies):
                for constraint, times in part.piece._constraints(inner, fresh):
                    yield constraint, times * part.exponent // part.copies


@dataclass(frozen=True)
class Part:
    """A power of a piece, applied to variables of a larger one."""

    piece: Generated
    scope: tuple[int, ...]
    exponent: int = 1

    @property
    def copies(self) -> int:
        """A power of a sum needs hidden variables of its own for each factor."""
        return self.exponent if self.piece.has_hidden else 1


def given_tables(screen: Screen) -> list[Generated]:
    """The tables of the language, from which all others are generated."""
    return [Generated(t, dict.fromkeys(t.variables, 1), name) for name, t in screen.tables.items()]


def degrees_of(parts: Sequence[Part]) -> Counter[int]:
    """The degree of each variable in the product of ``parts``."""
    degrees: Counter[int] = Counter()
    for part in parts:
        for v, own in zip(part.scope, part.piece.table.variables):
            degrees[v] += part.piece.degrees[own] * part.exponent
    return degrees


def size_of(parts: Sequence[Part]) -> int:
    """The number of distinct constraints in the product of ``parts``, at most."""
    return sum(part.piece.size * part.copies for part in parts)


def compose(
    parts: Sequence[Part],
    hidden: Collection[int],
    pins: dict[int, int],
    limit: int,
    allowed: Mapping[int, Indices] | None = None,
) -> Generated | None:
    """The product of ``parts`` under ``pins``, summed over ``hidden``, if it has two entries.

    Variables that are constant on its support get pinned, and those that agree on it identified.
    Neither loses an entry, and identified variables add up their degrees. ``allowed`` confines
    variables to masks on the domain.

    EXAMPLES:

    A path of two edges, summed over its middle, gives the square of the matrix::

        sage: from sage_ccsp import Language
        sage: from sage_ccsp.hardness.candidates import Screen
        sage: from sage_ccsp.hardness.generated import Generated, Part, compose
        sage: screen = Screen(Language([[1, 1], [1, 0]]), 1)
        sage: f = Generated(screen.tables["f"], {0: 1, 1: 1}, "f")
        sage: path = compose([Part(f, (0, 1)), Part(f, (1, 2))], [1], {}, 100).table
        sage: sorted(zip(path.points.tolist(), path.values[0].tolist()))
        [([0, 0], 2), ([0, 1], 1), ([1, 0], 1), ([1, 1], 1)]
    """
    factors = [p.piece.table.applied(p.scope, pins).power(p.exponent) for p in parts]
    if allowed:
        factors = [factor.confined(allowed) for factor in factors]
    table = contract(factors, hidden, limit)
    if len(table) < 2:
        return None
    firsts: dict[bytes, int] = {}
    merged: dict[int, int] = {}
    for v, column in zip(table.variables, table.points.T):
        if (column == column[0]).all():
            pins = pins | {v: int(column[0])}
        else:
            merged[v] = firsts.setdefault(column.tobytes(), v)
    variables = tuple(firsts.values())
    parts = [Part(p.piece, tuple(merged.get(v, v) for v in p.scope), p.exponent) for p in parts]
    return Generated(
        ResidueTable(variables, table.columns(variables), table.values, table.prime),
        degrees_of(parts),
        parts=parts,
        pins=pins,
        size=size_of(parts),
        has_hidden=bool(hidden) or any(part.piece.has_hidden for part in parts),
    )
