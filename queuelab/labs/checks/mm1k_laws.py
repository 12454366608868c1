"""The laws that the runs of an M/M/1/K simulator follow, and the mistakes that bend them.

Moves of one kind number about their rate times the time in which they could happen, with a
Poisson count's error. That holds from any start and for any horizon, so no steady state is needed.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ..._arguments import Floats
from .chance import ALPHA, count_differs, not_exponential, scatter_differs, share_differs, surprise
from .mm1k_paths import Run
from .result import Mistake
from .trial import Case

SAME_RUN = Mistake(
    "same run every time",
    "Each call should be a new experiment. Draw from the rng that you are handed, and set no "
    "seed inside the function.",
)
TIME_STEPS = Mistake(
    "fixed time steps",
    "The clock seems to tick in equal steps, or to be rounded. Events can come at any instant: "
    "draw the time to the next one, and jump straight to it.",
)
NOT_EXPONENTIAL = Mistake(
    "stays not exponential",
    "A right mean is not enough. Which law has no memory? Each stay needs a fresh draw from it.",
)
SHARED_DRAW = Mistake(
    "one draw used twice",
    "How long a stay lasts says nothing about how it ends. Does one random number decide both?",
)
STOPS_EARLY = Mistake(
    "stops early",
    "The run ends when the clock passes the argument horizon, and for no other reason.",
)
RATE_AS_MEAN = Mistake(
    "rate used as mean",
    "That is what using a rate as a mean would give. NumPy's exponential wants the mean time, "
    "and random.expovariate the rate. If things happen faster, is the mean time longer or shorter?",
)
SWAPPED = Mistake(
    "rates swapped", "Arrivals and departures have traded places. Which of lam and mu is which?"
)
CLOCK_FAST = Mistake(
    "clock runs fast",
    "The mix of arrivals and departures is right, but everything happens too soon. What is the "
    "mean time until the first of two exponential clocks rings?",
)
CLOCK_SLOW = Mistake(
    "clock runs slow",
    "The mix of arrivals and departures is right, but everything takes too long. What is the "
    "mean time until the first of two exponential clocks rings?",
)
ARRIVAL_RATE = Mistake(
    "wrong arrival rate",
    "Customers arrive at rate lam in every state. Do you use the argument lam?",
)
SERVICE_RATE = Mistake(
    "wrong service rate",
    "One server works at rate mu, however many are waiting. Do you use the argument mu?",
)
EMPTY_STAY = Mistake(
    "wrong stay when empty",
    "An empty system has no departure to wait for, so only an arrival ends the stay. At what rate?",
)
FULL_STAY = Mistake(
    "wrong stay when full",
    "In a full system the server works on at rate mu, and arrivals come and are lost. Does the "
    "rate of your stay match the events that can end it?",
)
WRONG_RATES = Mistake(
    "wrong rates",
    "List the events that can happen in each state, with their rates. How long until the first "
    "of them, and how likely is each to be the first?",
)
NO_LOSSES = Mistake(
    "losses not counted",
    "Customers keep coming while the system is full. Each is an arrival, and each is a loss.",
)
WRONG_LOSSES = Mistake(
    "losses disagree with the path",
    "The losses should be the arrivals that came while this very path was at K, before the "
    "horizon. Count them one by one as they happen; a formula gives only their long-run share.",
)

MOVES = (
    "arrivals to an empty system",
    "arrivals to a partly full system",
    "departures from a partly full system",
    "departures from a full system",
)
UP = np.array([True, True, False, False])


class Sample:
    """All the runs of one case, laid end to end."""

    def __init__(self, runs: list[Run], case: Case, call: str) -> None:
        self.call, self.lam, self.mu = call, case["lam"], case["mu"]
        self.states = np.concatenate([run.states for run in runs]).astype(int)
        self.stays = np.concatenate([np.diff(run.times, append=case["horizon"]) for run in runs])
        # The step that ends each stay, which is 0 where the horizon cut it short.
        self.steps = np.concatenate([np.diff(run.states, append=run.states[-1]) for run in runs])
        empty, full = self.states == 0, self.states == case["K"]
        self.between = ~empty & ~full
        places = (empty, self.between, self.between, full)
        self.rates = np.where(UP, self.lam, self.mu)
        self.exposure = np.array([self.stays @ place for place in places])
        moves = zip(places, np.where(UP, 1, -1), strict=True)
        self.moves = np.array([np.sum(place & (self.steps == step)) for place, step in moves])
        self.leaving = self.lam * ~full + self.mu * ~empty
        self.losses = np.array([run.losses for run in runs], dtype=float)
        time_full = np.cumsum(self.stays * full)[self.steps == 0]
        self.expected_losses = self.lam * np.diff(time_full, prepend=0)

    def scaled_stays(self, rates: Floats) -> Floats:
        """Return the stays in units of their means. One that was cut short joins the next."""
        return np.diff(np.cumsum(self.stays * rates)[self.steps != 0], prepend=0)

    def own_rates(self) -> Floats:
        """Return, for each stay, the rate at which these runs really leave its state."""
        exits = np.bincount(self.states, self.steps != 0)
        return exits[self.states] / np.bincount(self.states, self.stays)[self.states]


def check_randomness(runs: list[Run], case: Case, call: str) -> None:
    """Look for repeats, which continuous random times never give."""
    unit = 1 / (case["lam"] + case["mu"])
    first = runs[0].times
    same = len(first) > 5 and np.array_equal(first, runs[1].times)
    stays = np.concatenate([np.diff(run.times) for run in (runs[:1] if same else runs)])[:4000]
    lengths = np.unique(np.round(stays / unit, 7))
    if len(stays) >= 100 and len(lengths) < len(stays) / 2:
        ticks = not same and len(lengths) > 1 and lengths[lengths > 0].min(initial=1) < 0.95
        raise (TIME_STEPS if ticks else NOT_EXPONENTIAL).seen(
            f"Among {len(stays)} stays of {call} there are only {len(lengths)} different lengths."
        )
    if same:
        raise SAME_RUN.seen(f"Two calls of {call} gave the same times.")


def check_laws(samples: list[Sample], rng: np.random.Generator) -> None:
    for sample in samples:
        _check_end(sample)
        _check_overlap(sample)
        # Wrong rates bend this law too, so blame its shape only if no rates would mend it.
        if all(
            not_exponential(sample.scaled_stays(r)) for r in (sample.leaving, sample.own_rates())
        ):
            raise NOT_EXPONENTIAL.seen(f"The stays of {sample.call} are not exponential.")
    _check_rates(samples)
    for sample in samples:
        _check_short_stays(sample)
        _check_losses(sample, rng)


def _check_end(sample: Sample) -> None:
    """The quiet spell before the horizon is no longer than an exponential at the slower rate."""
    quiet, others = sample.stays[sample.steps == 0], sample.stays[sample.steps != 0]
    chance = special.gammaincc(len(quiet), min(sample.lam, sample.mu) * quiet.sum())
    # A slow clock leaves a long quiet spell too, but then every stay is long.
    if chance < ALPHA and (len(others) == 0 or quiet.mean() > 4 * others.mean()):
        raise STOPS_EARLY.seen(
            f"In {sample.call} nothing happens for the last {quiet.mean():.3g} units of time, "
            "on average."
        )


def _check_overlap(sample: Sample) -> None:
    """Where both events can happen, neither ends all the short stays and none of the long."""
    ups, downs = (sample.stays[sample.between & (sample.steps == step)] for step in (1, -1))
    if min(len(ups), len(downs)) >= 30 and (ups.max() < downs.min() or downs.max() < ups.min()):
        raise SHARED_DRAW.seen(f"In {sample.call} the length of a stay tells how it will end.")


def _check_short_stays(sample: Sample) -> None:
    """A short stay is as likely as any other to end with an arrival."""
    rate = sample.lam + sample.mu
    steps = sample.steps[sample.between & (sample.steps != 0) & (sample.stays * rate < 0.5)]
    if share_differs(np.sum(steps > 0), len(steps), sample.lam / rate):
        raise SHARED_DRAW.seen(f"In {sample.call} short stays end differently from long ones.")


def _check_rates(samples: list[Sample]) -> None:
    moves = np.array([sample.moves for sample in samples])  # a row for each case
    exposure = np.array([sample.exposure for sample in samples])
    rates = np.array([sample.rates for sample in samples])
    expected = rates * exposure
    pools = [UP | ~UP, UP, ~UP]
    pooled = (count_differs(moves[:, pool].sum(), expected[:, pool].sum()) for pool in pools)
    if not count_differs(moves, expected) and not any(pooled):
        return
    guess, mistake = min(
        _explanations(moves, exposure, rates),
        key=lambda explanation: surprise(moves, explanation[0] * exposure).sum(),
    )
    if count_differs(moves, guess * exposure):
        mistake = WRONG_RATES
    row, kind = np.unravel_index(surprise(moves, expected).argmax(), moves.shape)
    n, time = moves[row, kind], exposure[row, kind]
    raise mistake.seen(
        f"In {samples[row].call}, {MOVES[kind]} come at rate {n / time:.3g} ± "
        f"{2 * np.sqrt(max(n, 1)) / time:.2g}; the rate should be {rates[row, kind]:g}."
    )


def _explanations(
    moves: Floats, exposure: Floats, rates: Floats
) -> Iterator[tuple[Floats, Mistake]]:
    """Yield the rates that each likely mistake would give, in the layout of `rates`."""
    lam, mu = rates[:, :1], rates[:, 3:]
    both = lam + mu
    for inverted in (UP, ~UP, UP | ~UP):
        yield np.where(inverted, 1 / rates, rates), RATE_AS_MEAN
    for empty in (lam, both):  # One clock for both events, with or without the idle ones.
        for full in (mu, both):
            yield rates / np.hstack([empty, both, both, full]) ** 2, RATE_AS_MEAN
    yield rates[:, ::-1], SWAPPED
    yield np.hstack([lam, mu, lam, lam]), SWAPPED

    factor = moves.sum() / (rates * exposure).sum()
    yield rates * factor, CLOCK_FAST if factor > 1 else CLOCK_SLOW
    for kinds, mistake in (
        ([0], EMPTY_STAY),
        ([3], FULL_STAY),
        ([0, 1], ARRIVAL_RATE),
        ([2, 3], SERVICE_RATE),
    ):
        guess = rates.astype(float)
        seen = moves[:, kinds].sum(axis=1) / exposure[:, kinds].sum(axis=1)
        guess[:, kinds] = np.nan_to_num(seen)[:, None]
        yield guess, mistake
    crowded = rates.astype(float)  # A rate that grows with the line, as with many servers.
    crowded[:, 2:] = np.nan_to_num(moves / exposure)[:, 2:]
    if count_differs(moves[:, 2].sum(), (rates * exposure)[:, 2].sum()):
        yield crowded, SERVICE_RATE


def _check_losses(sample: Sample, rng: np.random.Generator) -> None:
    """Given the path, the losses are Poisson, with mean lam times the time spent full."""
    losses, expected = sample.losses, sample.expected_losses
    if count_differs(losses.sum(), expected.sum()):
        raise (WRONG_LOSSES if losses.any() else NO_LOSSES).seen(
            f"{len(losses)} runs of {sample.call} report {losses.sum():.0f} losses; the time that "
            f"they spent full calls for {expected.sum():.0f} ± {2 * np.sqrt(expected.sum()):.0f}."
        )
    if losses[expected == 0].any():
        raise WRONG_LOSSES.seen(f"A run of {sample.call} reports losses, but was never full.")
    if scatter_differs(losses, expected, rng):
        raise WRONG_LOSSES.seen(
            f"From run to run of {sample.call}, the losses do not vary as random counts would."
        )
