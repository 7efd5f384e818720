"""Gives annealing and the search in numpy their turns, by what each is good at."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sheetopt.messages import is_out_of_memory, say
from sheetopt.model import clock
from sheetopt.model.model import Floats
from sheetopt.solver.heuristics.annealing.suitability import NotCompiled, Role, bits
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.projection import along_tangents
from sheetopt.solver.heuristics.search import Search

if TYPE_CHECKING:
    from sheetopt.solver.heuristics.annealing.schedule import Annealer

_FIRST_SHARE = 0.5  # of the time
_FOR_EVER = 1e9  # seconds
_SMALL = 64  # bits of choices, up to which a proof often needs less time than the compiler
_BRIEF = 0.3  # effort
_preparing = threading.Lock()  # it is all Python, so two at once would each take twice as long


class Terms(NamedTuple):
    role: Role  # of annealing
    seconds_left: Callable[[], float]
    patient: bool  # whether the user gave that time, and so means it to be used
    seed: int
    shared: Callable[[], Floats | None]  # the best point that any method has
    announce: Callable[[str], None]  # hears the name of each search that starts


def take_turns(
    land: Landscape, random: np.random.Generator, given: Sequence[Trial], terms: Terms
) -> Iterator[Trial]:
    if terms.role == "only" and land.curved and bits(land.domain) <= _SMALL:
        # On curves the proof waits for a good point, which need not wait for the compiler.
        best = yield from _in_numpy(land, random, given, terms, land.effort + _BRIEF)
        given = [best]
    annealer = _annealer(land, random, terms) if terms.role in ("only", "first") else None
    if annealer and terms.role == "only":
        yield from annealer.run(
            _head_start(land, best_of(*given)), terms.seconds_left, terms.patient
        )
        return
    if annealer:
        reserve = (1 - _FIRST_SHARE) * min(terms.seconds_left(), _FOR_EVER)
        yield from annealer.run(best_of(*given), lambda: terms.seconds_left() - reserve, False)
        given = [annealer.best]
    if land.should_stop():
        return
    best = yield from _in_numpy(land, random, given, terms)
    if terms.role == "last" and (terms.patient or not best.feasible):
        annealer = _annealer(land, random, terms)
    if annealer and (terms.patient or not best.feasible):
        yield from annealer.run(best, terms.seconds_left, terms.patient)


def _in_numpy(
    land: Landscape,
    random: np.random.Generator,
    given: Sequence[Trial],
    terms: Terms,
    until: float = np.inf,
) -> Generator[Trial, None, Trial]:
    """Returns the best point, at the latest once the effort has passed `until`."""
    terms.announce("derivative-free search")
    best = best_of(*given)
    for trial in Search(land, random).run(given):
        best = best_of(best, trial)
        yield trial
        if land.effort > until:
            break
    return best


def _head_start(land: Landscape, start: Trial) -> Trial:
    """A model that is nearly linear has its answer near the optimum along its tangents."""
    domain = land.domain
    sloping = land.smooth or land.model.cost[: domain.count].any()
    if domain.permutations or not (sloping and domain.rows.height and start.defined):
        return start
    return best_of(start, land.trial(along_tangents(land, start.values)))


def _annealer(land: Landscape, random: np.random.Generator, terms: Terms) -> "Annealer | None":
    def check_time() -> None:
        if land.should_stop():
            raise clock.OutOfTime

    try:
        with clock.importing():
            from sheetopt.solver.heuristics.annealing.schedule import Annealer
        with _preparing, clock.checking(check_time):
            annealer = Annealer(land, random, terms.shared)
    except clock.OutOfTime:
        return None
    except (NotCompiled, ImportError, OSError) as error:
        if is_out_of_memory(error):
            raise
        say(f"The search cannot run in machine code, so it will be slower: {error}")
        return None
    terms.announce("simulated annealing")
    return annealer
