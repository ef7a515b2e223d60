"""Forecasts of the next time slot's harvest (Zhou et al. 2021, Section 7.4).

Each function learns from a `history` and returns a `Forecaster`. That takes any series, and returns for each slot what
it would have expected from the slots before. The first slot has none before it, and gets the history's mean.
"""

import warnings
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wrsn_gym.arguments import amounts
from wrsn_gym.arrays import Floats
from wrsn_gym.errors import InputError
from wrsn_gym.torch_threads import one_torch_thread

Forecaster: TypeAlias = Callable[[Floats], Floats]

LAGS = 6
LEAST_HISTORY = 10 * LAGS
HIDDEN_UNITS = 16
BATCH = 128
CHECK_EVERY = 25  # updates


def moving_average(history: Floats, window: int = 1) -> Forecaster:
    """The mean of the last `window` slots. The paper's window of 1 repeats the last slot."""
    if window < 1:
        raise InputError(f"window must be at least 1, got {window}")
    mean = float(_series(history, 1).mean())
    return lambda series: np.asarray(_windows(series, window, mean).mean(axis=1))


def arima(history: Floats, order: tuple[int, int, int] = (LAGS, 0, 0)) -> Forecaster:
    """By maximum likelihood. The paper gives only the six lags; a harvest has no trend to difference away."""
    from statsmodels.tsa.arima.model import ARIMA

    history = _series(history, LEAST_HISTORY)
    mean, spread = float(history.mean()), float(history.std())
    if np.ptp(history) == 0:
        return moving_average(history)
    with warnings.catch_warnings(action="ignore"):  # about the optimiser's starting point, which it then replaces
        fitted = ARIMA((history - mean) / spread, order=order, trend="n").fit(cov_type="none")

    def forecast(series: Floats) -> Floats:
        return np.asarray(np.maximum(fitted.apply((_series(series, 1) - mean) / spread).predict() * spread + mean, 0))

    return forecast


def lstm(history: Floats, seed: int = 0, updates: int = 1000) -> Forecaster:
    """Two layers over the last six slots. The weights kept are those that do best on the history's last tenth."""
    import torch

    history = _series(history, LEAST_HISTORY)
    if updates < CHECK_EVERY:
        raise InputError(f"updates must be at least {CHECK_EVERY}, got {updates}")
    mean, spread = float(history.mean()), float(history.std()) or 1.0

    def scaled(values: Floats) -> torch.Tensor:
        return torch.tensor((values - mean) / spread, dtype=torch.float32)[..., None]

    def predict(windows: torch.Tensor) -> Any:
        return layers[1](layers[0](windows)[0][:, -1])

    with one_torch_thread(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        memory = torch.nn.LSTM(1, HIDDEN_UNITS, num_layers=2, batch_first=True)
        layers = torch.nn.ModuleList([memory, torch.nn.Linear(HIDDEN_UNITS, 1)])
        _train(layers, predict, scaled(_windows(history, LAGS, mean)), scaled(history), updates)

    def forecast(series: Floats) -> Floats:
        with torch.no_grad():
            expected = predict(scaled(_windows(series, LAGS, mean)))[:, 0].double().numpy()
        return np.concatenate([[mean], np.maximum(expected[1:] * spread + mean, 0.0)])

    return forecast


def _train(layers: Any, predict: Callable[[Any], Any], windows: Any, targets: Any, updates: int) -> None:
    import torch

    optimiser, error = torch.optim.Adam(layers.parameters(), lr=0.01), torch.nn.functional.mse_loss
    split, least, best = len(targets) * 9 // 10, np.inf, {}
    for update in range(1, updates + 1):
        batch = torch.randint(split, (BATCH,))
        optimiser.zero_grad()
        torch.autograd.backward(error(predict(windows[batch]), targets[batch]))
        optimiser.step()
        if update % CHECK_EVERY == 0:
            with torch.no_grad():
                loss = float(error(predict(windows[split:]), targets[split:]))
            if loss < least:
                least, best = loss, {name: value.clone() for name, value in layers.state_dict().items()}
    layers.load_state_dict(best)


def _windows(series: Floats, width: int, before: float) -> Floats:
    """Row t holds the `width` slots before slot t, with `before` for those before the series."""
    return sliding_window_view(np.concatenate([np.full(width, before), _series(series, 1)[:-1]]), width)


def _series(values: Floats, least: int) -> Floats:
    if np.ndim(values) != 1 or len(values) < least:
        raise InputError(f"a series must be a row of at least {least} slots, got shape {np.shape(values)}")
    return amounts(values, len(values), "a harvest")
