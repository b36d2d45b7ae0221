"""Seeded generators of structured languages whose verdict follows from how they are built.

Each module has a dict ``KINDS`` of generators ``kind(rng, size, delta)``. A generator returns a
``Sample`` on at most ``size`` elements that is tractable for ``delta``, or ``None`` if ``size`` is
too small for its kind. ``nested`` puts the kinds inside one another. It keeps those of ``others``
for a second mix, so that the seeds of the first keep their languages.
"""

import json
from pathlib import Path


def frontier_cases():
    """The records of ``tests/data/frontier.jsonl``: model-labelled languages of these kinds."""
    path = Path(__file__).resolve().parents[2] / "data" / "frontier.jsonl"
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
