"""All kinds inside one another, shuffled, with near misses among them."""

import importlib
import pkgutil
from fractions import Fraction
from itertools import product
from math import isqrt, prod
from random import Random
from typing import NamedTuple

from tests.support import kinds
from tests.support.generators import direct_sum, edited, gauged, tensor_product, weight
from tests.support.kinds import others, parts
from tests.support.samples import ONE, Polar, Sample, arity, root

_MODULES = [
    importlib.import_module(f"{kinds.__name__}.{module.name}")
    for module in pkgutil.iter_modules(kinds.__path__)
    if module.name not in ("nested", "others")
]
KINDS = {name: kind for module in _MODULES for name, kind in module.KINDS.items()}
NEAR_MISSES = {
    name: kind for module in _MODULES for name, kind in getattr(module, "NEAR_MISSES", {}).items()
}


class Case(NamedTuple):
    """A language, how it was built, and its verdict if the construction gives it."""

    sample: Sample
    delta: int
    recipe: str
    tractable: bool | None


class _Unfit(Exception):
    """The draw is too large or empty, and is repeated."""


def _aligned(rng, first, second):
    """Both samples with the same arities. Every solution preserves the tables that are added."""
    sides, rest = ([], []), list(second.functions)
    for f in first.functions:
        g = next((g for g in rest if arity(g) == arity(f)), None)
        if g is not None:
            rest.remove(g)
        sides[0].append(f)
        sides[1].append(g or _padding(rng, second, arity(f)))
    for g in rest:
        sides[0].append(_padding(rng, first, arity(g)))
        sides[1].append(g)
    return Sample(first.size, sides[0]), Sample(second.size, sides[1])


def _padding(rng, sample, r):
    if sample.size**r > 4 * parts.MAX_ENTRIES:
        raise _Unfit
    return parts.of_arity(rng, sample, r)


def _tensor(rng, first, second):
    first, second = _aligned(rng, first, second)
    if any(len(f) * len(g) > parts.MAX_ENTRIES for f, g in zip(first.functions, second.functions)):
        raise _Unfit
    return tensor_product(first, second)


def _blown_up(rng, sample, copies):
    """Each element as ``copies`` scaled twins. The scales may depend on the table and argument."""
    scales = [weight(rng) for _ in range(copies)]

    def rank_one(r):
        rows = [rng.choice([scales, scales, [weight(rng) for _ in scales]]) for _ in range(r)]
        points = product(range(copies), repeat=r)
        return {x: prod((u[a] for u, a in zip(rows, x)), start=ONE) for x in points}

    if max(len(f) * copies ** arity(f) for f in sample.functions) > parts.MAX_ENTRIES:
        raise _Unfit
    return tensor_product(sample, Sample(copies, [rank_one(arity(f)) for f in sample.functions]))


def _with_conjunction(rng, sample):
    """One more table: the product of two others on the same pair of variables."""
    f, g = (parts.of_arity(rng, sample, 2) for _ in range(2))
    extra = {x: w * g[x[::-1]] for x, w in f.items() if x[::-1] in g}
    return Sample(sample.size, [*sample.functions, extra])


def _reweighted(rng, sample):
    """The sample with a unary table that is 1 at all elements but one."""
    scale, odd = rng.choice([Polar(Fraction(2)), root(1, 8)]), rng.randrange(sample.size)
    unary = {(a,): scale if a == odd else ONE for a in range(sample.size)}
    return Sample(sample.size, [*sample.functions, unary])


def _innermost(rng, size, delta, mix):
    if mix == "near misses" and rng.random() < 0.6:
        sample, recipe = tractable(rng, min(size, rng.choice([3, 4, 8, 16])), delta, 0)
        name, change = rng.choice([("edit", edited), ("weight", _reweighted)])
        return change(rng, sample), f"{name}({recipe})"
    choices = others.KINDS if mix and rng.random() < 0.35 else KINDS
    name = rng.choice(sorted(choices))
    return choices[name](rng, size, delta), name


def _once(rng, size, delta, depth, mix):
    ways = ["sum", "tensor", "tensor", "blow-up", "overlap", "words", "line", "tree", "conjunction"]
    if not depth or size < 4:
        return _innermost(rng, size, delta, mix)
    if mix == "wide" and rng.random() < 0.6:
        ways = [*others.CHANGES, "substitution"]
    way, recipes = rng.choice(ways), []

    def inner(bound, modulus=delta):
        sample, recipe = tractable(rng, bound, modulus, rng.randrange(depth), mix)
        recipes.append(recipe)
        return sample

    if way == "sum":
        first = inner(rng.randint(2, size - 2))
        sample = direct_sum(*_aligned(rng, first, inner(size - first.size)))
    elif way == "tensor":
        first = inner(rng.randint(2, size // 2))
        sample = _tensor(rng, first, inner(size // first.size))
    elif way == "blow-up":
        copies = rng.randint(2, min(4, size // 2))
        sample = _blown_up(rng, inner(size // copies), copies)
    elif way == "overlap":
        first = inner(rng.randint(2, size - 1))
        sample = parts.glued(rng, first, inner(size - first.size + 1))
    elif way == "tree":
        leaf = inner(rng.randint(2, max(size // 4, 2)))
        sample = parts.tree_over(rng, leaf, size // leaf.size)
    # The other ways use an element's tables more than once, which would change its degree.
    elif way == "words":
        letters = inner(rng.randint(2, isqrt(size)), 1)
        length = max(n for n in range(2, 7) if letters.size**n <= size)
        sample = parts.words_over(rng, letters, length)
    elif way in others.CHANGES:
        change, growth = others.CHANGES[way]
        sample = change(rng, inner(max(size // growth, 2), 1))
    elif way == "substitution":
        inners = [inner(rng.randint(2, size // 2), 1)]
        outer = inner(size // inners[0].size, 1)
        if max(len(f) * inners[0].size ** arity(f) for f in outer.functions) > parts.MAX_ENTRIES:
            raise _Unfit
        inners += [inner(inners[0].size, 1) for _ in range(rng.random() < 0.6)]
        sample = others.substituted(rng, outer, inners)
    elif way == "line":
        base = inner(rng.randint(2, size // 2), 1)
        if arity(base.functions[0]) != 2 or len(base.functions[0]) > size:
            raise _Unfit
        sample = parts.line_digraph(base)
    else:
        sample = _with_conjunction(rng, inner(size, 1))
    return sample, f"{way}({', '.join(recipes)})"


def tractable(rng, size, delta, depth, mix=None):
    """A tractable sample on 2 to ``size`` elements, nested up to ``depth`` deep, and its recipe.

    The ``mix`` "wide" draws from ``others`` too. With "near misses", some innermost parts are
    changed, and the sample need not be tractable.
    """
    while True:
        try:
            sample, recipe = _once(rng, size, delta, depth, mix)
        except _Unfit:
            continue
        fits = sample and 2 <= sample.size <= size and len(sample.functions) <= 8
        if fits and all(0 < len(f) <= parts.MAX_ENTRIES for f in sample.functions):
            return sample, recipe


def draw(seed, largest=64):
    """The case with this seed. One in four is a near miss."""
    rng = Random(seed)
    size, delta = rng.randint(min(8, largest), largest), 1 + seed % 6
    change = rng.choice(["edit", "weight", "hard part"]) if rng.random() < 0.25 else None
    hard = None
    if change == "hard part" and NEAR_MISSES:
        name = rng.choice(sorted(NEAR_MISSES))
        hard = NEAR_MISSES[name](rng, size - 2 - rng.randrange(size // 2), delta)
    sample, recipe = tractable(rng, size - (hard.size if hard else 0), delta, rng.randint(1, 3))
    label = True
    if hard:
        # Instances that use only the tables of the hard part count its partition functions.
        sample, recipe, label = parts.glued(rng, sample, hard), f"overlap({recipe}, {name})", False
    elif change == "weight":
        sample, recipe, label = _reweighted(rng, sample), f"weight({recipe})", None
    elif change:
        sample, recipe, label = edited(rng, sample), f"edit({recipe})", None
    return _disguised(rng, Case(sample, delta, recipe, label))


def draw_wide(seed, largest=64):
    """The case with this seed from the wide mix. One in four has near misses deep inside it."""
    rng = Random(seed)
    size, delta = rng.randint(min(8, largest), largest), 1 + seed % 6
    mix = "near misses" if rng.random() < 0.25 else "wide"
    sample, recipe = tractable(rng, size, delta, rng.randint(1, 3), mix)
    return _disguised(rng, Case(sample, delta, recipe, True if mix == "wide" else None))


def _disguised(rng, case):
    sample, delta, *_ = case
    if rng.random() < 0.5:
        sample = gauged(sample, [root(rng.randrange(delta), delta) for _ in range(sample.size)])
    return case._replace(sample=sample.renamed(rng))
