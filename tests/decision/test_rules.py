"""The rules find structure under any labelling, and what they define is an automorphism."""

import random
from fractions import Fraction
from itertools import product
from math import prod
from operator import mul

import pytest

from sage_ccsp import Language, RuleCertificate, classify, verify
from sage_ccsp.certificates.rules.structure import Structure
from sage_ccsp.decision.groups import find_quadratic_group
from tests.support import families, generators
from tests.support.rule_checks import found_proof, proved, rules_of
from tests.support.samples import ONE, Polar, Sample, labelled_cases, root

GROUPS = families.nonabelian_groups()


def rank_one(rng, size, arities):
    def function(arity):
        unaries = [[generators.weight(rng) for _ in range(size)] for _ in range(arity)]
        points = product(range(size), repeat=arity)
        return {x: prod((u[a] for u, a in zip(unaries, x)), start=ONE) for x in points}

    return Sample(size, [function(arity) for arity in arities])


def local_affine():
    case = next(c for c in labelled_cases() if "local affine" in c["name"] and c["tractable"])
    return Language.from_dict(case["language"])


@pytest.mark.parametrize(
    ("rule", "functions", "delta"),
    [
        ("factor", [[1, 2, "i"], [2, 4, "2i"], [0, 0, 0]], 1),
        ("split", [[1, 1, 0], [1, -1, 0], [0, 0, 2]], 1),
        ("split", [[0, 0, 1, 1], [0, 0, 1, -1], [2, 2, 0, 0], [2, -2, 0, 0]], 1),
        ("tensor", [[2, 2, 1, 1], [2, -2, 1, -1], [0, 0, 0, 0], [0, 0, 0, 0]], 1),
        ("abelian", families.character_table(3).language(), 1),
        ("abelian", families.character_table(4).language(), 1),
        ("abelian", families.equations(3).language(), 1),
        ("abelian", [[1, "zeta(8)"], ["zeta(8)", "-i"]], 2),
        ("abelian", [[1, "zeta(3)"], ["zeta(3)", "zeta(6)"]], 6),
        ("abelian", local_affine(), 2),
    ],
)
def test_a_rule_expands_to_an_automorphism(rule, functions, delta):
    language = Language(functions)
    certificate = proved(language, delta)
    assert rule in rules_of(certificate)
    assert verify(language, certificate.expand(language))


def test_a_tensor_product_up_to_phases_expands():
    pairs = [(0, 1), (0, 2), (1, 1), (1, 2)]
    table = {
        (x, y): root(a * b, 2) * Polar(Fraction(v * w))
        for (x, (a, v)), (y, (b, w)) in product(enumerate(pairs), repeat=2)
    }
    language = generators.gauged(Sample(4, [table]), [ONE, ONE, ONE, root(1, 3)]).language()
    certificate = proved(language, 3)
    assert next(certificate.steps())["modulus"] == 3
    assert verify(language, certificate.expand(language))


def test_translations_expand_to_an_automorphism():
    table = GROUPS["S3"]
    inverse = [row.index(0) for row in table]
    heap = [[table[table[x][inverse[y]]][z] for z in range(6)] for x in range(6) for y in range(6)]
    g, h, _ = (k for k in range(1, 6) if inverse[k] == k)
    even = [k == 0 or inverse[k] != k for k in range(6)]
    same_sign = {(x, y): 1 for x in range(6) for y in range(6) if even[x] == even[y]}
    language = Language([{(0, h): 5, (g, table[h][g]): 5}, same_sign], 6)
    certificate = RuleCertificate(1, {"rule": "translations", "operations": [heap]})
    assert verify(language, certificate.expand(language))


def test_a_listed_component_expands_to_an_automorphism():
    hadamard, whole = [[1, 1], [1, -1]], Language([[1, 1, 0], [1, -1, 0], [0, 0, 2]])
    part = proved(Language(hadamard)).expand(hadamard)
    leaf = {"rule": "listed", "sigma": part.sigma, "phi": part.phi}
    certificate = RuleCertificate(1, {"rule": "split", "parts": [0, 0, 2], "proofs": [leaf]})
    assert verify(whole, certificate.expand(whole))


@pytest.mark.parametrize("seed", range(80))
def test_whatever_the_rules_prove_near_the_boundary_expands(seed):
    rng = random.Random(seed)
    delta = rng.choice([1, 2, 3])
    sample = generators.construction(rng, rng.choice([2, 3]), [2, rng.randint(1, 2)], delta)
    language = sample.renamed(rng).language()
    if (proof := found_proof(Structure.of(language, delta))) is None:
        assert not classify(language, delta).is_tractable()
    else:
        assert verify(language, RuleCertificate(delta, proof).expand(language))


@pytest.mark.parametrize("name", ["S3", "Q8", "A4", "C7:C3"])
def test_cosets_in_non_abelian_groups(name):
    for seed in range(8):
        rng = random.Random(seed)
        language = families.cosets(rng, GROUPS[name]).renamed(rng).language()
        operation = proved(language).maltsev_operation(language)
        assert operation.is_maltsev()
        assert all(operation.preserves(t) for t in language.tables() if len(t.points()) < 64)


@pytest.mark.parametrize("orders", [(8,), (2, 4), (2, 2, 2), (3, 3), (6,)])
def test_degenerate_quadratic_phases(orders):
    for seed in range(4):
        rng = random.Random(seed)
        functions = [generators.quadratic(rng, orders, arity) for arity in (2, 2, 1)]
        proved(Sample(prod(orders), functions).renamed(rng).language())


@pytest.mark.parametrize("seed", range(8))
def test_sums_of_tensor_products(seed):
    rng = random.Random(seed)
    fourier = Sample(5, [families.character_table(5).functions[0]] * 2)
    block = generators.tensor_product(fourier, rank_one(rng, 4, [2, 2]))
    cosets = Sample(8, families.cosets(rng, GROUPS["Q8"]).functions[:2])
    assert "tensor" in rules_of(
        proved(generators.direct_sum(block, cosets).renamed(rng).language())
    )


@pytest.mark.parametrize("seed", range(12))
def test_tensor_products_of_product_types(seed):
    rng = random.Random(seed)
    factors = [Sample(n, [generators.product_type(rng, n, r) for r in (2, 2, 3)]) for n in (3, 2)]
    proved(generators.tensor_product(*factors).renamed(rng).language())


@pytest.mark.parametrize("coefficients", [(1, 1, 2), (1, 2, 4), (3, 2, 6)])
def test_equations_whose_coefficients_are_not_units(coefficients):
    solutions = (
        x for x in product(range(16), repeat=3) if sum(map(mul, x, coefficients)) % 16 == 1
    )
    sample = Sample(16, [families.relation(solutions), {(x,): root(x * x, 32) for x in range(16)}])
    assert rules_of(proved(sample.renamed(random.Random(0)).language())) == {"abelian"}


def test_phases_that_the_degrees_cancel_on_a_large_group():
    rng = random.Random(0)
    phases = [root(rng.randrange(3), 3) for _ in range(16)]
    language = generators.gauged(families.character_table(16), phases).renamed(rng).language()
    assert "phases" in next(proved(language, 3).steps())
    assert not classify(language).is_tractable()


def test_the_group_for_counting():
    language = families.character_table(2, 4).renamed(random.Random(0)).language()
    assert find_quadratic_group(language).cyclic_factors()[0] == [4, 2]
    assert find_quadratic_group(families.fourier_with_cubic_phase(5).language()) is None
