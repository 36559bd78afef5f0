"""Train the thesis's own architecture (Ruder 2025, 3.2.3) on our split, to measure against.

The thesis does not give the LSTM's width; 32 matches ours. Its input has no augmentation.
"""

from pathlib import Path

import keras
import numpy as np
from keras import layers

from gait_core.arrays import Floats, Ints
from gait_core.bouts.windows import Activity
from models.datasets.activity import UNKNOWN, activity_clips
from models.datasets.split import Part
from models.datasets.thesis_input import RATE_HZ, WINDOW, scaled, window_starts
from models.training import fitting

EPOCHS = 12
WINDOWS_PER_EPOCH = 6_400


def network() -> keras.Model:
    signal = keras.Input((WINDOW, 6))
    x = layers.Reshape((WINDOW, 6, 1))(signal)
    y = layers.ReLU()(layers.BatchNormalization(momentum=0.95)(layers.Conv2D(32, 2, strides=2)(x)))
    y = layers.BatchNormalization(momentum=0.95)(layers.Conv2D(32, 2, padding="same")(y))
    x = layers.Dropout(0.5)(layers.ReLU()(y + layers.Conv2D(32, 2, strides=2)(x)))
    x = layers.Bidirectional(layers.LSTM(32))(layers.Reshape((WINDOW // 2, 3 * 32))(x))
    return keras.Model(
        signal, layers.Dense(len(Activity), activation="softmax")(layers.Dropout(0.5)(x))
    )


def windows(part: Part) -> tuple[Floats, Ints]:
    """Every window that is mostly of one known class."""
    clips, inputs, labels = list(activity_clips(part)), [], []
    for clip, signal in zip(clips, scaled(clips), strict=True):
        target = clip.target[(np.arange(len(signal)) * clip.rate_hz / RATE_HZ).astype(int)]
        for first in window_starts(len(signal)) if len(signal) >= WINDOW else []:
            kinds, counts = np.unique(target[first : first + WINDOW], return_counts=True)
            if counts.max() > 0.7 * WINDOW and kinds[counts.argmax()] != UNKNOWN:
                inputs.append(signal[first : first + WINDOW].astype(np.float32))
                labels.append(kinds[counts.argmax()])
    return np.array(inputs), np.array(labels, int)


def train(out: Path, seed: int, effort: float) -> None:
    rng = fitting.start(seed)
    count = round(WINDOWS_PER_EPOCH * min(1, 10 * effort))

    def draw(inputs: Floats, labels: Ints, count: int) -> tuple[Floats, Ints]:
        chance = np.bincount(labels)[labels] ** -0.5  # rare classes come up more often
        rows = rng.choice(len(labels), count, p=chance / chance.sum())
        return inputs[rows], labels[rows]

    validation, training, model = (
        draw(*windows("validation"), count // 4),
        windows("train"),
        network(),
    )
    epochs = max(1, round(EPOCHS * effort))
    fitting.fit(
        model, "sparse_categorical_crossentropy", lambda: draw(*training, count), validation, epochs
    )
    fitting.export(model, validation[0][:8], out)
