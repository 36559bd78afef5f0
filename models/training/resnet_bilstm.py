"""Train the activity network."""

from pathlib import Path
from typing import Any

import keras
from keras import layers

from gait_core.bouts.resnet_bilstm import WINDOW
from gait_core.bouts.windows import Activity
from models.training import fitting
from models.training.activity_windows import WindowMaker
from models.training.leaner import stay_four_dimensional

EPOCHS = 24
WINDOWS_PER_EPOCH = 32_000


def network() -> keras.Model:
    x = signal = keras.Input((WINDOW, 6))
    for filters in (24, 32, 48):
        x = _residual_block(x, filters)
    x = layers.Bidirectional(layers.LSTM(32, return_sequences=True))(layers.Dropout(0.1)(x))
    return keras.Model(signal, layers.Dense(len(Activity), activation="softmax")(x))


def _residual_block(x: Any, filters: int) -> Any:
    y = layers.Conv1D(filters, 5, strides=2, padding="same", use_bias=False)(x)
    y = layers.ReLU()(layers.BatchNormalization(momentum=0.95)(y))
    y = layers.Conv1D(filters, 3, padding="same", use_bias=False)(y)
    y = layers.BatchNormalization(momentum=0.95)(y)
    return layers.ReLU()(y + layers.Conv1D(filters, 1, strides=2)(x))


def train(out: Path, seed: int, effort: float, leave_out: tuple[str, ...] = ()) -> None:
    rng = fitting.start(seed)
    count = round(WINDOWS_PER_EPOCH * min(1, 10 * effort))
    validation = WindowMaker("validation", rng, leave_out).draw(count // 6)
    maker, model = WindowMaker("train", rng, leave_out), network()
    epochs = max(1, round(EPOCHS * effort))
    fitting.fit(
        model, "sparse_categorical_crossentropy", lambda: maker.draw(count), validation, epochs
    )
    fitting.export(model, validation[0][:8], out, rewrite=stay_four_dimensional)
