"""Find sets that hold some pieces, and whose elements the other pieces cannot tell apart."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sage_ccsp.algebra.rows import Indices, connected_classes, members
from sage_ccsp.certificates.rules.modules import is_inner, twin_weights
from sage_ccsp.certificates.rules.structure import Piece, Structure
from sage_ccsp.decision.finders.protocol import Effort, Pause, Proposal

#: The most pieces from which modules are grown.
_MAX_SEEDS = 12


def find_modules(structure: Structure, effort: Effort) -> Iterator[Proposal | Pause]:
    """Propose the least modules that hold some piece, if another piece has twins in them.

    ALGORITHM: start from the projections of one piece. A piece that tells the elements of a module
    apart must be an inner one too, so add its projections, and merge those that meet.

    EXAMPLES:

    A Hadamard matrix whose elements have three twins each, and a Fourier matrix on three twins::

        sage: from sage_ccsp import Language
        sage: from sage_ccsp.certificates.rules.structure import Structure
        sage: from sage_ccsp.decision.finders.modules import find_modules
        sage: from sage_ccsp.decision.finders.protocol import Effort
        sage: f = matrix(6, lambda x, y: (-1)^((x // 3) * (y // 3)))
        sage: g = {(x, y): QQbar.zeta(3)^(x*y) for x in range(3) for y in range(3)}
        sage: list(find_modules(Structure.of(Language({"f": f, "g": g}), 1), Effort.DEEP))[-1].node
        {'rule': 'modules', 'subsets': [[0, 1, 2]]}
    """
    links = [piece for piece in structure.pieces if piece.arity > 1]
    links.sort(key=lambda piece: len(np.unique(piece.points)))
    seen: set[bytes] = set()
    for seed in links[:_MAX_SEEDS] if len(links) > 1 else ():
        inner = [seed]
        while (module_of := _spanned(inner, structure.size)).tobytes() not in seen:
            yield Pause()
            seen.add(module_of.tobytes())
            outer = [piece for piece in links if not is_inner(piece, module_of)]
            weights = [twin_weights(piece, module_of) for piece in outer]
            if telling := [piece for piece, found in zip(outer, weights) if found is None]:
                inner += telling
            elif any(weights):
                subsets = [s.tolist() for s in members(module_of) if module_of[s[0]] >= 0]
                yield Proposal({"rule": "modules", "subsets": subsets})
                return


def _spanned(pieces: list[Piece], size: int) -> Indices:
    """Merge the projections that meet. Elements that are left alone get -1."""
    ends = np.hstack([np.stack([x, 0 * x + x[0]]) for piece in pieces for x in piece.points.T])
    least = connected_classes(size, *ends)
    return np.where(np.isin(np.arange(size), ends), least, -1)
