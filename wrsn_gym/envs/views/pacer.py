"""Decides, by trying both, whether the lanes of a batch are shared among threads or stepped by one.

A helper that loses its core holds up the batch, and one that spins takes a core from the learner. No count of cores
shows all of that, so the caller's whole loop is timed. The results are the same either way.
"""

from collections.abc import Generator

TRIAL_SECONDS = 0.025  # several of the scheduler's time slices
SUREST = 6  # from here, one part in 2**6 of the time goes to trying the other way


class Pacer:
    """`shares` says how to step the next batch, and `note` is told what each one took."""

    def __init__(self) -> None:
        self.shares = False
        self._lead = 0  # of sharing, in comparisons won
        self._course = self._compare_forever()
        next(self._course)

    @property
    def favours_sharing(self) -> bool:
        return self._lead > 0

    def note(self, pause: float, batch: float) -> None:
        """Seconds since the batch before, and for this one. Most of a long pause has nothing to do with the helpers."""
        self._course.send(min(pause, TRIAL_SECONDS) + batch)

    def _compare_forever(self) -> Generator[None, float, None]:
        yield  # the first batch loads the kernels
        while True:
            favourite = self.favours_sharing
            yield from self._time(favourite, TRIAL_SECONDS * (2 ** abs(self._lead) - 1))
            usual = yield from self._time(favourite, TRIAL_SECONDS)
            other = yield from self._time(not favourite, TRIAL_SECONDS)
            shared, alone = (usual, other) if favourite else (other, usual)
            # A loss counts double: where chance decides, the cores are better left to others.
            self._lead = min(self._lead + 1, SUREST) if shared < alone else max(self._lead - 2, -SUREST)

    def _time(self, shares: bool, seconds: float) -> Generator[None, float, float]:
        """Step that way for so long, and give the mean time of a round."""
        self.shares, spent, rounds = shares, 0.0, 0
        while spent < seconds:
            spent += yield
            rounds += 1
        return spent / max(rounds, 1)
