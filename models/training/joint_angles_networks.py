"""The four architectures of Sharifi Renani 2023 (6.3.3), shrunk to train in minutes on one core."""

from collections.abc import Callable
from typing import Any

import keras
import numpy as np
from keras import layers

from gait_core.kinematics.angle_network import CHANNELS_PER_SENSOR, OUTPUTS, WINDOW

_TYPICAL_DEG = 20


def linear(x: Any) -> Any:
    """Regression on two seconds of the shank. One linear map cannot serve several sensor sets."""
    return layers.Conv1D(len(OUTPUTS), 49, padding="same")(x[..., :CHANNELS_PER_SENSOR])


def cnn_lstm(x: Any) -> Any:
    for _ in range(2):
        x = layers.Conv1D(32, 5, padding="same", activation="relu")(x)
    for _ in range(2):
        x = layers.LSTM(48, return_sequences=True)(x)
    return layers.Dense(len(OUTPUTS))(x)


def bilstm(x: Any) -> Any:
    """Two samples make one step, which halves the time spent in the recurrence."""
    x = _in_pairs(x, 48)
    for _ in range(2):
        x = layers.Bidirectional(layers.LSTM(32, return_sequences=True))(x)
    return _from_pairs(x)


def biomat(x: Any) -> Any:
    """Three encoder layers of width 48 with four heads, where the paper has four of 256 with 16."""
    width = 48
    phase = np.outer(np.arange(WINDOW // 2), np.geomspace(1.5, 0.03, width // 2))
    x = _in_pairs(x, width) + 0.5 * np.array(
        [np.hstack([np.sin(phase), np.cos(phase)])], np.float32
    )
    for _ in range(3):
        y = layers.LayerNormalization()(x)
        x = x + layers.MultiHeadAttention(4, width // 4)(y, y)
        y = layers.Dense(2 * width, activation="relu")(layers.LayerNormalization()(x))
        x = x + layers.Dense(width)(y)
    return _from_pairs(x)


def _in_pairs(x: Any, width: int) -> Any:
    return layers.Conv1D(width, 6, strides=2, padding="same", activation="relu")(x)


def _from_pairs(x: Any) -> Any:
    x = layers.Conv1D(32, 3, padding="same", activation="relu")(x)
    return layers.Reshape((WINDOW, len(OUTPUTS)))(layers.Dense(2 * len(OUTPUTS))(x))


ARCHITECTURES: dict[str, Callable[[Any], Any]] = {
    "linear": linear,
    "cnn_lstm": cnn_lstm,
    "bilstm": bilstm,
    "biomat": biomat,
}


def network(architecture: str) -> keras.Model:
    inputs = keras.Input((WINDOW, 3 * CHANNELS_PER_SENSOR))
    return keras.Model(inputs, _TYPICAL_DEG * ARCHITECTURES[architecture](inputs))
