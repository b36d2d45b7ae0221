"""The Mal'tsev operations of the rules count wide instances, and agree with elimination."""

from random import Random

import pytest

from sage_ccsp import Instance, partition_function
from tests.support import families, generators
from tests.support.instances import planted_instance
from tests.support.kinds import others, parts
from tests.support.samples import root

KINDS = {
    "mapping": lambda rng: parts.mapping(rng, 10, 1),
    "tree with Fourier leaves": lambda rng: parts.tree_over(rng, families.character_table(2), 5),
    "de Bruijn": lambda rng: parts.de_bruijn(rng, 9, 1),
    "overlap": lambda rng: parts.overlapping_groups(rng, 12, 1),
    "substitution": lambda rng: others.substituted(
        rng, families.character_table(2), [families.character_table(3)]
    ),
}


@pytest.mark.parametrize("delta", [1, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_narrow_instances(kind, delta):
    rng = Random(delta)
    sample = KINDS[kind](rng)
    phases = [root(rng.randrange(delta), delta) for _ in range(sample.size)]
    language = generators.gauged(sample, phases).renamed(rng).language()
    instances = [planted_instance(rng, language, 5, 6, delta) for _ in range(6)]
    values = [partition_function(J, algorithm="elimination") for J in instances]
    assert any(values)
    assert values == [partition_function(J, algorithm="maltsev", delta=delta) for J in instances]


def complete_bipartite(functions, names, n):
    scopes = [(a, n + b) for a in range(n) for b in range(n)]
    return Instance(functions, [(names[sum(scope) % len(names)], *scope) for scope in scopes])


def test_a_wide_instance_of_a_mapping():
    # All n variables on the left map to the one value on the right.
    g = [[int(y == x // 3) for y in range(10)] for x in range(10)]
    assert partition_function(complete_bipartite({"g": g}, "g", 14)) == 3 * 3**14 + 1


def test_a_wide_instance_of_a_de_bruijn_graph():
    # Two letters are shared by all, and each variable has one of its own.
    f = [[2 ** (x // 4) * (x % 4 == y // 2) for y in range(8)] for x in range(8)]
    assert (
        partition_function(complete_bipartite({"f": f}, "f", 14)) == 4 * (1 + 2**14) ** 14 * 2**14
    )


def test_a_wide_instance_of_overlapping_groups():
    # The sum over the left side forces the right side of each Fourier matrix to sum to zero.
    f = {(x, y): f"zeta(5)^{x * y}" for x in range(5) for y in range(5)}
    g = {(4 + x, 4 + y): f"zeta(3)^{x * y}" for x in range(3) for y in range(3)}
    scopes = [(a, 14 + b) for a in range(14) for b in range(14)]
    constraints = [("f", *scope) for scope in scopes] + [("g", -1 - a, -1 - b) for a, b in scopes]
    assert partition_function(Instance({"f": f, "g": g}, constraints)) == 15**27


def test_a_wide_instance_of_a_table_on_twins():
    # One variable of each side is held to the twins of 0 by g, whose sum is 3 and not 9.
    f = [[(-1) ** (x // 3 * (y // 3)) for y in range(6)] for x in range(6)]
    g = {(x, y): f"zeta(3)^{x * y}" for x in range(3) for y in range(3)}
    constraints = [("f", a, 14 + b) for a in range(14) for b in range(14)] + [("g", 0, 14)]
    assert partition_function(Instance({"f": f, "g": g}, constraints)) == 3 * 3**26 * 2**25
