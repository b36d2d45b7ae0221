"""The sources that follow structure: the steps for one matrix, long paths, hidden hard parts."""

from fractions import Fraction
from itertools import combinations_with_replacement, islice, product
from random import Random

import pytest

from sage_ccsp import RuleCertificate, verify
from sage_ccsp.certificates.rules.structure import Structure
from sage_ccsp.hardness.blocks import block_candidates
from sage_ccsp.hardness.candidates import Screen
from sage_ccsp.hardness.search import gadget_steps
from tests.support import families
from tests.support.generators import direct_sum, gauged, tensor_product
from tests.support.kinds import twins
from tests.support.rule_checks import found_proof
from tests.support.samples import ONE, Polar, Sample, arity, root


def by_blocks(language, delta=1):
    """The first gadget that one round of the steps offers. Each offer must be right."""
    candidate = next(filter(None, block_candidates(Screen(language, delta), 0)), None)
    return candidate is not None and verify(language, candidate.certificate())


def gadget_within(language, delta, steps):
    with pytest.raises(StopIteration) as stop:
        search = gadget_steps(language, delta)
        for _ in range(steps):
            next(search)
    assert verify(language, stop.value.value)
    return stop.value.value


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("step", [step for step in twins.STEPS if step != "moduli"])
def test_the_blocks_alone_refute_each_step(step, seed):
    rng = Random(seed)
    assert by_blocks(twins.symmetric_near_miss(rng, 24, step).renamed(rng).language())


def test_bent_cubic_signs_need_the_last_gadget():
    """Their Fourier transform is flat, so no single hidden vertex refutes them."""
    monomials = [(0, 1, 2), (0, 3), (1, 4), (2, 5)]
    language = families.sylvester_with_signs(6, monomials).language()
    candidate = next(filter(None, block_candidates(Screen(language, 1), 0)))
    assert len(candidate.hidden) > 1 and verify(language, candidate.certificate())


@pytest.mark.parametrize("seed", range(48))
def test_a_matrix_ends_in_a_rule_or_in_a_gadget_of_the_steps(seed):
    """Theorem S, on tractable forms in which the twins, an entry or a unary table are changed."""
    rng, delta = Random(seed), 1 + seed % 4
    kind = rng.choice([twins.symmetric_matrix, twins.matrix_with_unaries])
    sample = kind(rng, rng.choice([6, 8, 12]), delta)
    odd, turn = rng.sample(range(sample.size), rng.randint(1, 2)), root(1, rng.choice([2, 4, 8]))
    if seed % 3 == 0:
        sample = gauged(sample, [turn if a in odd else ONE for a in range(sample.size)])
    elif seed % 3 == 1:
        sample.functions.append({(a,): turn if a in odd else ONE for a in range(sample.size)})
    else:
        f = sample.functions[0]
        a, b = rng.choice(sorted(f))
        f[a, b] = f[b, a] = f[a, b] * turn
    language = sample.renamed(rng).language()
    if not by_blocks(language, delta):
        proof = found_proof(Structure.of(language, delta))
        assert verify(language, RuleCertificate(delta, proof))


def test_all_sign_matrices_on_three_elements():
    """Rank one and blown-up Hadamard matrices need equal fibres, so only rank one is tractable."""
    pairs = list(combinations_with_replacement(range(3), 2))
    for signs in product((0, 1), repeat=len(pairs)):
        f = {x: root(s, 2) for pair, s in zip(pairs, signs) for x in (pair, pair[::-1])}
        rank_one = all(f[a, b] * f[0, 0] == f[a, 0] * f[0, b] for a, b in pairs)
        assert by_blocks(Sample(3, [f]).language()) != rank_one


@pytest.mark.parametrize("seed", range(6))
def test_the_blocks_offer_nothing_on_a_tractable_matrix(seed):
    language = twins.matrix_with_unaries(Random(seed), 16, 1 + seed).language()
    assert not any(islice(block_candidates(Screen(language, 1 + seed), 0), 500))


def cancelling(sample, order):
    """The sample with all roots of unity of this order as scaled twins of each element."""
    arities = map(arity, sample.functions)
    roots = [{x: root(sum(x), order) for x in product(range(order), repeat=r)} for r in arities]
    return tensor_product(sample, Sample(order, roots))


def prouhet(rng):
    sample = None
    while sample is None or sample.size < 22:
        sample = twins.unequal_power_sums(rng, 22, 1)
    return sample


def turned_equation():
    sample = families.multiplication([[(a + b) % 8 for a in range(8)] for b in range(8)])
    (f,) = sample.functions
    f[max(f)] = root(1, 5)
    return sample


WEIGHTS = Sample(2, [{(a, b): Polar(Fraction(2**a * 3**b)) for a in range(2) for b in range(2)}])
HIDDEN = {
    "long paths": lambda rng: twins.long_paths(Random(5), 64, 1),
    "long paths x Fourier": lambda rng: tensor_product(
        twins.long_paths(Random(0), 32, 1), families.character_table(2)
    ),
    "power sums x weights": lambda rng: tensor_product(prouhet(rng), WEIGHTS),
    "power sums + Fourier": lambda rng: direct_sum(prouhet(rng), families.character_table(32)),
    "Paley, twins that cancel": lambda rng: cancelling(families.paley(11), 5),
    "Latin square, twins that cancel": lambda rng: cancelling(families.switched_square(6), 4),
    "an equation with one turned entry": lambda rng: turned_equation(),
    "de Bruijn graph, a weight on the diagonal": lambda rng: Sample(
        9,
        [
            {(x, x % 3 * 3 + c): ONE for x in range(9) for c in range(3)},
            {(x, x): root(x == 4, 5) for x in range(9)},
        ],
    ),
    "S3 x equations": lambda rng: tensor_product(
        families.multiplication(families.nonabelian_groups()["S3"]),
        families.multiplication([[(a + b) % 8 for a in range(8)] for b in range(8)]),
    ),
}


@pytest.mark.parametrize("delta", [1, 6])
@pytest.mark.parametrize("name", HIDDEN)
def test_a_hidden_hard_part_is_found_in_few_steps(name, delta):
    rng = Random(name)
    gadget_within(HIDDEN[name](rng).renamed(rng).language(), delta, 2500)
