"""Seeded languages that nest all structured kinds, and where ``classify`` stops answering.

The languages come from ``tests.support.kinds.nested.draw``: up to 64 elements, delta from 1 to 6,
shuffled, one in four a near miss. Each runs in a process of its own, two at a time. Its certificate
is verified, and a verdict against the construction is an error. Half as many come from
``draw_wide``. For a smaller run, use ``python -m benchmarks.nested --count 200``.
"""

from __future__ import annotations

import argparse
import multiprocessing
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.deciding import warm_up
from benchmarks.harness import duration, measure, table, write_figures
from sage_ccsp import Language, classify, verify
from tests.support.kinds.nested import Case, draw, draw_wide

LANGUAGES = 2000
TIME_LIMIT = 10


class Run(NamedTuple):
    """One language, with the verdict ``None`` if it stayed undecided."""

    size: int
    seed: int
    delta: int
    recipe: str
    verdict: bool | None
    seconds: float


def run(generator: Callable[[int], Case], seed: int) -> Run:
    """Decide the language with this seed."""
    case = generator(seed)

    def work(language: Language) -> bool:
        verdict = classify(language, delta=case.delta)
        verify(language, verdict.certificate())
        if case.tractable not in (None, verdict.is_tractable()):
            raise AssertionError(f"wrong verdict for the seed {seed}")
        return verdict.is_tractable()

    result = measure(work, case.sample.language, TIME_LIMIT)
    return Run(case.sample.size, seed, case.delta, case.recipe, result.value, result.seconds)


def summary(name: str, runs: list[Run]) -> list[object]:
    """One row of the table of sizes."""
    counts = [sum(run.verdict is verdict for run in runs) for verdict in (True, False, None)]
    share = f"{1 - counts[-1] / len(runs):.1%}"
    return [name, *counts, share, duration(median(run.seconds for run in runs))]


def survey(generator: Callable[[int], Case], count: int, what: str) -> list[str]:
    """The tables for the first seeds of one generator."""
    with multiprocessing.get_context("fork").Pool(2) as pool:
        runs = sorted(pool.map(partial(run, generator), range(count), chunksize=5))
    groups = {
        f"{d + 1} to {d + 16}": [r for r in runs if d < r.size <= d + 16] for d in (0, 16, 32, 48)
    }
    rows = [summary(name, group) for name, group in (groups | {"All": runs}).items() if group]
    header = ["Elements", "Tractable", "Hard", "Undecided", "Decided", "Median, with verify"]
    tables = [table(header, rows, f"{count:,} {what}, with {TIME_LIMIT} s each")]
    if undecided := [run[:4] for run in runs if run.verdict is None]:
        header = ["Elements", "Seed", "delta", "Built as"]
        tables.append(table(header, undecided[:5], "The smallest that stay undecided"))
    return tables


def main(count: int = LANGUAGES) -> None:
    warm_up()
    usual = survey(draw, count, "nested languages")
    write_figures("nested", *usual, *survey(draw_wide, count // 2, "languages of the wide mix"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.nested")
    parser.add_argument("--count", type=int, default=LANGUAGES)
    main(parser.parse_args().count)
