"""Noticing that a learner is not using the action mask."""

import warnings

FEWEST_ACTIONS = 200  # before a share means anything


class IllegalActions:
    """Counts over all of an env's episodes, and warns once."""

    def __init__(self) -> None:
        self._illegal, self._warned = 0, False

    def add(self, illegal: int, of_all: int) -> None:
        """`illegal` more, when the env has had `of_all` actions since it was made."""
        self._illegal += illegal
        if not self._warned and of_all >= FEWEST_ACTIONS and self._illegal > of_all / 2:
            self._warned = True
            warnings.warn(
                f"{self._illegal / of_all:.0%} of this env's {of_all} actions so far were illegal, and became waits."
                ' Make the env with view="dispatch", in which every action is legal, or choose among'
                " env.unwrapped.action_masks(), as sb3-contrib's MaskablePPO does.",
                stacklevel=3,
            )
