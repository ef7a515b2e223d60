"""The flow-level envs draw nothing."""

from wrsn_gym.errors import InputError


class NoFramesError(InputError, TypeError):
    """stable-baselines3 asks every env for frames, and makes it without them only after a `TypeError`."""


def refuse_frames(render_mode: str | None) -> None:
    if render_mode is not None:
        raise NoFramesError(f"render_mode must be None, as this env draws no frames; got {render_mode!r}")
