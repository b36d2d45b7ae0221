"""Turn a gadget of a part, a factor or a quotient into candidates for the whole."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from random import Random
from typing import NamedTuple

import numpy as np
from sage.arith.misc import divisors

from sage_ccsp.algebra.rows import Indices
from sage_ccsp.hardness.candidates import Candidate, Constraint, Label, Screen, Term, constant

#: The solutions that are drawn for one gadget.
_ATTEMPTS = 8


class Descent(NamedTuple):
    """How a simpler language comes from another.

    ``over[a, x]`` says that its element ``a`` stands for ``x``. Two elements of the whole differ
    little if few ``coordinates``, which are rows of the same kind, tell them apart. ``sources`` has
    the table and the arguments of the whole from which each table of the part comes.
    """

    over: Indices
    coordinates: Indices
    sources: Mapping[str, tuple[str, tuple[int, ...]]]


def lifted_candidates(
    gadget: Candidate, descent: Descent, whole: Screen, rng: Random
) -> Iterator[Candidate | None]:
    """Yield unbalanced candidates of the ``whole``, and ``None`` for each that is not.

    ALGORITHM: put the tables of the whole in place of those of the part, and draw one solution. It
    pins the new arguments, and gives each label the coordinates that the part does not have. Those
    are the same at all four corners, so they only scale the minor, unless their sum is zero.

    EXAMPLES:

    The edge of the independent sets, lifted to their product with a matching::

        sage: import numpy as np
        sage: from random import Random
        sage: from sage_ccsp import Language, verify
        sage: from sage_ccsp.hardness.candidates import Candidate, Screen, column_label, row_label
        sage: from sage_ccsp.hardness.lifting import Descent, lifted_candidates
        sage: L = Language(matrix([[1, 1], [1, 0]]).tensor_product(matrix([[0, 1], [1, 0]])))
        sage: rows = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]], dtype=bool)
        sage: descent = Descent(rows[:2], rows, {"g": ("f", (0, 1))})
        sage: edge = Candidate.of([(("g", (row_label(0, 1), column_label(0, 1))), 1)], 1)
        sage: lifts = lifted_candidates(edge, descent, Screen(L, 1), Random(int(0)))
        sage: verify(L, next(lifts).certificate())
        True
    """
    gadget = _without_helpers(gadget, descent.sources)
    scopes, options = [], []
    for name, scope in gadget.constraints:
        source, positions = descent.sources[name]
        if len(terms := dict(zip(positions, scope))) < len(scope):
            return  # Two letters of one word are no two variables of the whole.
        points = whole.tables[source].points
        for j, term in terms.items():
            if isinstance(term, Label):
                points = points[descent.over[np.ix_(np.array(term), points[:, j])].any(axis=0)]
        scopes.append((source, terms))
        options.append(points)

    def nearest(x: int, a: int) -> int:
        distances = (descent.coordinates != descent.coordinates[:, [x]]).sum(axis=0)
        return int(np.where(descent.over[a], distances, np.inf).argmin())

    def lifted(term: Term | None, x: int) -> Term:
        if isinstance(term, Label):
            return Label(*(nearest(x, a) for a in term))
        return constant(x) if term is None else term

    hidden = [{j: t for j, t in terms.items() if isinstance(t, int)} for _, terms in scopes]
    # The least power makes the degrees legal. In a higher one, fewer roots of unity cancel.
    least = whole.delta // gadget.delta
    multiples = [int(least * k) for k in divisors(whole.torsion)[1:]]
    seen: list[list[Constraint]] = []
    for _ in range(_ATTEMPTS):
        if (tuples := _solution(options, hidden, whole.domain_size, rng)) is None:
            yield None
            continue
        constraints = [
            (source, tuple(lifted(terms.get(j), x) for j, x in enumerate(point)))
            for (source, terms), point in zip(scopes, tuples)
        ]
        if constraints in seen:
            continue
        seen.append(constraints)
        for power in [least, *rng.sample(multiples, min(len(multiples), 2))]:
            times = (power * n for n in gadget.constraints.values())
            candidate = Candidate.of(zip(constraints, times), whole.delta)
            yield candidate if whole.is_unbalanced(candidate) else None


def _without_helpers(gadget: Candidate, known: Container[str]) -> Candidate:
    """Drop the tables that a rule has added. A binary one says that two variables are equal."""
    kept = [item for item in gadget.constraints.items() if item[0][0] in known]
    same: dict[Term, Term] = {term: term for term in gadget.degrees}
    for name, scope in gadget.constraints:
        if name not in known and len(scope) == 2:
            old, new = sorted((same[term] for term in scope), key=lambda t: isinstance(t, Label))
            if isinstance(old, int):
                same = {term: new if image == old else image for term, image in same.items()}
    merged = (((name, tuple(same[term] for term in scope)), n) for (name, scope), n in kept)
    return Candidate.of(merged, gadget.delta)


def _solution(
    options: list[Indices], hidden: list[dict[int, int]], size: int, rng: Random
) -> list[list[int]] | None:
    """Choose a tuple for each constraint, at random under arc consistency, so that all agree."""
    options = list(options)
    domains = {v: np.ones(size, dtype=bool) for places in hidden for v in places.values()}
    for chosen in rng.sample(range(len(options)), len(options)) + [None]:
        count = -1
        while count != (count := sum(int(domain.sum()) for domain in domains.values())):
            for k, places in enumerate(hidden):
                for j, v in places.items():
                    options[k] = options[k][domains[v][options[k][:, j]]]
                    domains[v] = np.bincount(options[k][:, j], minlength=size) > 0
        if not all(map(len, options)):
            return None
        if chosen is not None:
            options[chosen] = options[chosen][[rng.randrange(len(options[chosen]))]]
    return [points[0].tolist() for points in options]
