"""Find sorts on which no table is at home, because each lives on a proper subset."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sage_ccsp.algebra.rows import members
from sage_ccsp.certificates.rules.overlap import is_matching
from sage_ccsp.certificates.rules.structure import Structure
from sage_ccsp.decision.finders.protocol import Effort, Pause, Proposal

#: The most subsets that a proposal may have beyond one for each sort.
_MAX_SUBSETS = 24
#: The most elements in all the images of the projections under the matchings.
_MAX_COPIES = 256


def find_overlaps(structure: Structure, effort: Effort) -> Iterator[Proposal]:
    """Propose the maximal projections of the pieces that are not unary, unless they are the sorts.

    EXAMPLES:

    Two Fourier matrices on sets that share one element::

        sage: from sage_ccsp import classify
        sage: F = lambda n: matrix(n, lambda x, y: QQbar.zeta(n)^(x*y))
        sage: f = block_diagonal_matrix(F(5), zero_matrix(2))
        sage: g = block_diagonal_matrix(zero_matrix(4), F(3))
        sage: classify({"f": f, "g": g}).certificate()
        Proof by the rules: overlap, split, abelian
    """
    maximal = structure.projections()
    sorts = sorted(inside.tolist() for inside in members(structure.sorts))
    if maximal and maximal != sorts and len(maximal) <= len(sorts) + _MAX_SUBSETS:
        yield Proposal({"rule": "overlap", "subsets": maximal})


def find_orbits(structure: Structure, effort: Effort) -> Iterator[Proposal | Pause]:
    """Propose the projections of the pieces that are no matchings, with their images under those.

    EXAMPLES:

    A rotation of five elements carries a Hadamard matrix on two of them around::

        sage: from sage_ccsp import Language
        sage: from sage_ccsp.certificates.rules.structure import Structure
        sage: from sage_ccsp.decision.finders.overlaps import find_orbits
        sage: from sage_ccsp.decision.finders.protocol import Effort
        sage: H = {(x, y): (-1)^(x*y) for x in range(2) for y in range(2)}
        sage: L = Language({"H": H, "turn": {(x, (x + 1) % 5): x + 1 for x in range(5)}})
        sage: list(find_orbits(Structure.of(L, 1), Effort.GUESS))[-1].node["subsets"]
        [[0, 1], [0, 4], [1, 2], [2, 3], [3, 4]]
    """
    matchings = [piece.points for piece in structure.pieces if is_matching(piece)]
    others = [piece for piece in structure.pieces if not is_matching(piece)]
    pending = list(map(frozenset, structure._replace(pieces=others).projections()))
    maximal: list[frozenset[int]] = []
    while pending:
        subset = pending.pop()
        if len(subset) < 2 or any(subset <= other for other in maximal):
            continue
        maximal = [other for other in maximal if not other < subset] + [subset]
        if sum(map(len, maximal)) > _MAX_COPIES:
            return
        yield Pause()
        for points in matchings:
            for inside in np.isin(points, list(subset)).T:
                pending += map(frozenset, points[inside].T.tolist())
    subsets = sorted(map(sorted, maximal))
    if subsets and subsets != structure.projections():
        yield Proposal({"rule": "overlap", "subsets": subsets})
