"""A proof by the rules, step by step, with the structure that each step exhibits.

A description of a rule takes a checked step and the names of its elements. It yields paragraphs,
and between them the steps that remain, each with names for its own elements.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from sage_ccsp.certificates.derivation import Derivation
from sage_ccsp.display.derivations import decompositions, groups
from sage_ccsp.display.derivations.notation import (
    Description,
    Names,
    Notation,
    Premise,
)
from sage_ccsp.display.formulas import (
    braced,
    name,
)
from sage_ccsp.display.prose import Paragraph, say
from sage_ccsp.model.language import Language

#: The most paragraphs of a proof that are written.
MAX_PARAGRAPHS = 48

#: The description of each rule, by its name.
DESCRIPTIONS: dict[str, Callable[[Derivation, Names, Notation], Description]] = {
    "factor": decompositions.factor,
    "prune": decompositions.prune,
    "gauge": decompositions.gauge,
    "split": decompositions.split,
    "tree": decompositions.split,
    "overlap": decompositions.overlap,
    "modules": decompositions.modules,
    "tensor": decompositions.tensor,
    "words": decompositions.words,
    "abelian": groups.abelian,
    "translations": groups.translations,
    "twins": decompositions.twins,
    "identify": decompositions.identify,
    "listed": decompositions.listed,
}


def derivation_paragraphs(language: Language, root: Derivation) -> list[Paragraph]:
    """Return the items of a nested list."""
    notation = Notation(language, root.structure)
    steps = _described(Premise(root, list(map(name, language.domain()))), notation, 1)
    shown = list(islice(steps, MAX_PARAGRAPHS + 1))
    if len(shown) > MAX_PARAGRAPHS:
        shown[-1] = say("The remaining steps are in the certificate.")._replace(depth=1)
    return shown


def _described(premise: Premise, notation: Notation, depth: int) -> Iterator[Paragraph]:
    step, names, opening = premise
    if opening is not None:
        yield opening._replace(depth=depth)
        depth += 1
    for item in DESCRIPTIONS.get(step.node["rule"], _by_name)(step, names, notation):
        if isinstance(item, Premise):
            yield from _described(item, notation, depth)
        else:
            yield item._replace(depth=depth + item.depth)


def _by_name(step: Derivation, names: Names, notation: Notation) -> Description:
    """Describe a rule that a user has added."""
    yield say("The rule {} applies.", name(step.node["rule"]))
    for premise in step.premises:
        elements = notation.elements(premise.structure)
        yield Premise(premise, elements, say("It leaves a structure on {}:", braced(elements)))
