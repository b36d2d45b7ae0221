"""More kinds and more ways to nest them, which ``nested`` draws only for its *wide* mix."""

from fractions import Fraction
from functools import reduce
from itertools import product
from math import prod

from tests.support.generators import local_affine, rank_one_blocks, tensor_product, weight
from tests.support.kinds import groups, parts
from tests.support.samples import ONE, Polar, Sample, arity


def hypergraph(rng, size, delta):
    """The symmetric tables of Dyer, Goldberg and Jerrum: a sum in a group, and weighted twins."""
    fitting = [orders for orders in groups.ABELIAN if prod(orders) <= min(size, 12)]
    group = groups.abelian_group(rng.choice(fitting))
    r, total = rng.choice([3, 3, 4]), rng.randrange(len(group))
    most = min(size, int((parts.MAX_ENTRIES * len(group)) ** (1 / r))) // len(group)
    scales = [Polar(Fraction(rng.randint(1, 3))) for _ in range(rng.randint(1, most))]
    twins = list(product(range(len(group)), scales))
    f = {
        x: prod((twins[a][1] for a in x), start=ONE)
        for x in product(range(len(twins)), repeat=r)
        if reduce(lambda s, a: group[s][twins[a][0]], x, 0) == total
    }
    return Sample(len(twins), [f])


def local_affine_functions(rng, size, delta):
    """The Boolean class of Cai, Lu and Xia for even degrees."""
    return None if delta % 2 else Sample(2, [local_affine(rng, rng.randint(2, 4)) for _ in "fg"])


def permuted_blocks(rng, size, delta):
    """Digraphs of rank-one blocks that permute some classes of unequal sizes."""
    count = rng.randint(2, max(2, min(size // 2, 8)))
    part = [*range(count), *(rng.randrange(count) for _ in range(size - count))]

    def table():
        image = rng.sample(range(count), count)
        u, v = ([weight(rng) for _ in part] for _ in "uv")
        pairs = product(range(size), repeat=2)
        return {(a, b): u[a] * v[b] for a, b in pairs if image[part[a]] == part[b]}

    return Sample(size, [table() for _ in range(rng.randint(1, 2))])


def chain_of_groups(rng, size, delta):
    """One digraph whose layers are different groups, joined by quadratic phases on cosets."""
    if size < 2 * (count := rng.randint(2, 5)):
        return None
    fitting = [orders for orders in groups.ABELIAN if prod(orders) <= size // count]
    layers = [groups.abelian_group(rng.choice(fitting[-5:])) for _ in range(count)]
    starts, f = [sum(map(len, layers[:k])) for k in range(count)], {}
    for i in range(count - rng.randrange(2)):
        j, rank = (i + 1) % count, rng.randint(2, 5)
        subgroup = groups.random_subgroup(rng, [layers[i], layers[j]], rank)
        link = groups.on_coset(rng, subgroup, rng.choice([None, rank]))
        f |= {(starts[i] + a, starts[j] + b): w for (a, b), w in link.items()}
    return Sample(sum(map(len, layers)), [f])


def nonnegative_blocks(rng, size, delta):
    """The tractable matrices of Bulatov and Grohe."""
    return Sample(size, [rank_one_blocks(rng, size, rng.randint(1, 4))])


def tower(rng, size, delta):
    """A chain of ever finer equivalence relations, each with weights."""
    labels, functions = [0] * size, []
    for _ in range(rng.randint(1, 3)):
        labels = [3 * label + rng.randrange(3) for label in labels]
        u, pairs = [weight(rng) for _ in labels], product(range(size), repeat=2)
        functions.append({(a, b): u[a] * u[b] for a, b in pairs if labels[a] == labels[b]})
    return Sample(size, functions)


KINDS = {
    "hypergraph": hypergraph,
    "local affine": local_affine_functions,
    "permuted blocks": permuted_blocks,
    "chain of groups": chain_of_groups,
    "nonnegative blocks": nonnegative_blocks,
    "tower": tower,
}


def subdivided(rng, sample):
    """The tuples of the first table as further elements, with a table for each coordinate."""
    f, *rest = sample.functions
    coordinates = [
        {(sample.size + k, x[j]): ONE if j else w for k, (x, w) in enumerate(f.items())}
        for j in range(arity(f))
    ]
    return Sample(sample.size + len(f), coordinates + rest)


def covered(rng, sample):
    """Two or three sheets, with each argument one sheet further than the one before."""
    count = rng.choice([2, 2, 3])
    shifts = [
        {tuple((k + j) % count for j in range(arity(f))): ONE for k in range(count)}
        for f in sample.functions
    ]
    return tensor_product(sample, Sample(count, shifts))


def joined(rng, sample):
    """A path of two binary tables as one ternary table, beside some of the tables."""
    f, g = (parts.of_arity(rng, sample, 2) for _ in "fg")
    leaving = {}
    for (b, c), w in g.items():
        leaving.setdefault(b, []).append((c, w))
    path = {(a, b, c): v * w for (a, b), v in f.items() for c, w in leaving.get(b, ())}
    return Sample(sample.size, [path, *(h for h in sample.functions if rng.random() < 0.5)])


def confined(rng, sample):
    """Each table with one argument confined to the support of one row, beside some as they were."""
    f = rng.choice(sample.functions)
    pins = rng.choice(list(f))[1:]
    row, functions = {x[0] for x in f if x[1:] == pins}, []
    for g in sample.functions:
        j = rng.randrange(arity(g))
        functions += [{x: w for x, w in g.items() if x[j] in row}, g][: 1 + (rng.random() < 0.4)]
    return Sample(sample.size, functions)


def powered(rng, sample):
    """Entrywise powers of the tables, and one row."""
    exponents = [rng.randint(1, 3) for _ in sample.functions]
    powers = [
        {x: prod([w] * k, start=ONE) for x, w in f.items()}
        for f, k in zip(sample.functions, exponents)
    ]
    return Sample(sample.size, [*powers, parts.of_arity(rng, sample, 1)])


#: Ways to change a sample that is tractable for delta = 1, with the factor by which it may grow.
CHANGES = {
    "subdivision": (subdivided, 3),
    "cover": (covered, 2),
    "join": (joined, 1),
    "confinement": (confined, 1),
    "powers": (powered, 1),
}


def substituted(rng, outer, inners):
    """Twins for each element of ``outer``, with the tables of each inner sample on those of one.

    It is tractable if all are for delta = 1: the inner tables pin their variables in the outer.
    """
    n = max(inner.size for inner in inners)
    ones = [dict.fromkeys(product(range(n), repeat=arity(f)), ONE) for f in outer.functions]
    functions = tensor_product(outer, Sample(n, ones)).functions
    for y, inner in zip(rng.sample(range(outer.size), len(inners)), inners):
        functions += inner.map(lambda x, w, y=y: (tuple(y * n + a for a in x), w)).functions
    return Sample(outer.size * n, functions)
