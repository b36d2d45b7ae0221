"""Decide whether a counting problem is polynomial-time or #P-hard."""

from __future__ import annotations

from sage_ccsp import limits
from sage_ccsp.algebra.types import IntegerLike, LanguageLike, Seconds
from sage_ccsp.certificates import AutomorphismCertificate, Certificate, RuleCertificate, verify
from sage_ccsp.certificates.rules.structure import Structure
from sage_ccsp.decision.goals import Goals
from sage_ccsp.decision.proving import Prover
from sage_ccsp.decision.race import Runner, race
from sage_ccsp.decision.refuting import refutation_steps
from sage_ccsp.decision.verdict import Verdict
from sage_ccsp.errors import InputError, quoted
from sage_ccsp.hardness.search import gadget_steps
from sage_ccsp.identities.loci_route import decide_by_loci
from sage_ccsp.isomorphism.criterion import automorphism_steps
from sage_ccsp.isomorphism.steps import Steps, take_turn
from sage_ccsp.model.doubts import warn_of_doubts
from sage_ccsp.model.language import Language, as_language

METHODS = ("auto", "automorphism", "loci")

#: The seconds that the rules and the gadgets have before the general search joins in.
_HEAD_START = 0.1
#: The seconds that the gadget search has had, at least, before a lifted gadget is returned.
_SECONDS_FOR_SHORT_GADGETS = 0.5
#: On more elements than this, the general search seldom finishes before the rules have given up.
_SEARCHABLE_SIZE = 8


def classify(
    language: LanguageLike, delta: IntegerLike = 1, method: str = "auto", time_limit: Seconds = None
) -> Verdict:
    """Decide whether counting with ``language`` takes polynomial time or is #P-hard.

    INPUT:

    - ``language`` -- a ``Language``, or anything that makes one
    - ``delta`` -- consider only instances in which ``delta`` divides every variable's degree
    - ``method`` -- ``"auto"``; ``"automorphism"``, the general search with no rules; or
      ``"loci"``, the route of Liu and Meng's paper
    - ``time_limit`` -- seconds, or ``None`` for no limit

    OUTPUT: a ``Verdict``, whose certificate has been checked exactly. If time or
    memory would run out, ``Undecided`` is raised instead. An ``InputWarning``
    says if a decimal looks rounded, or if the language may have been meant in another way.

    ALGORITHM: the rules, the search for a gadget and the search for an automorphism share the time,
    and the first certificate wins. The manual's page "The criterion" proves that one exists.

    EXAMPLES::

        sage: from sage_ccsp import classify
        sage: classify({"H": [[1, 1], [1, -1]], "S": [1, I]})
        #CSP(F) is polynomial-time: every function is affine.
        sage: classify([[1, 1], [1, 0]]).is_tractable()
        False

    A restriction on the degrees can make a hard problem easy::

        sage: f = [[1, "zeta(8)"], ["zeta(8)", "-i"]]
        sage: [classify(f, delta).is_tractable() for delta in (1, 2, 3, 4)]
        [False, True, False, True]
    """
    return decide(language, delta, method, time_limit, warn=True)


def decide(
    language: LanguageLike,
    delta: IntegerLike = 1,
    method: str = "auto",
    time_limit: Seconds = None,
    warn: bool = False,
) -> Verdict:
    """Do the work of ``classify``. Only a verdict that the user asked for should ``warn``."""
    delta = limits.modulus(delta)
    if method not in METHODS:
        raise InputError(f"method must be one of {METHODS}, not {quoted(method)}")
    with limits.time_limit(time_limit):
        language = as_language(language)
        if warn:
            warn_of_doubts(language)
        if method != "loci":
            return Verdict(language, _certificate(language, delta, method), method)
        report = decide_by_loci(language, delta)
        certificate = _certificate(language, delta, "auto")
    if certificate.is_tractable() != report.tractable:
        raise AssertionError(f"the two methods disagree, which is a bug: {language.to_dict()}")
    return Verdict(language, certificate, method, report)


def _certificate(language: Language, delta: int, method: str) -> Certificate:
    gadgets = Runner("the gadget search", gadget_steps(language, delta), endless=True)
    search = Runner("the automorphism search", _by_search(language, delta, method), complete=True)
    if method == "automorphism":
        return race([gadgets, search])
    search.charged = _HEAD_START
    gadgets.handicap = 4
    search.handicap = 2 if len(language.domain()) <= _SEARCHABLE_SIZE else 20
    goals = Goals(Structure.of(language, delta))
    prover = Prover(goals)
    # What the rules see at a glance is theirs to prove, however slowly the machine runs.
    search.is_due = lambda: prover.passes > 0
    parts = Runner("gadgets of the parts", _by_parts(language, goals, gadgets), endless=True)
    parts.charged, parts.handicap = _HEAD_START, 3
    parts.is_due = lambda: bool(goals.root.options) and (prover.passes > 1 or prover.is_late())
    return race([Runner("the rules", _by_rules(language, delta, prover)), gadgets, parts, search])


def _by_rules(language: Language, delta: int, prover: Prover) -> Steps[Certificate | None]:
    if (proof := (yield from prover.steps())) is None:
        return None
    certificate = RuleCertificate(delta, proof)
    verify(language, certificate)
    return certificate


def _by_parts(language: Language, goals: Goals, direct: Runner) -> Steps[Certificate | None]:
    """Lift a gadget. One that the ``direct`` search finds soon is shorter, and always the same."""
    lifted = yield from refutation_steps(language, goals)
    while lifted and not direct.ended and direct.spent < _SECONDS_FOR_SHORT_GADGETS:
        take_turn([direct])
    return direct.result or lifted


def _by_search(language: Language, delta: int, method: str) -> Steps[Certificate | None]:
    steps = automorphism_steps(language, delta, with_gap=method == "automorphism")
    if (found := (yield from steps)) is None:
        return None
    # The search has run the exact check of the tables and the pins, which can take seconds.
    return AutomorphismCertificate(delta, found.degree, found.sigma, found.phi)
