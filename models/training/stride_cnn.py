"""Train the stride CNN: one network for every combination of shank, thigh and foot."""

from itertools import chain, product
from pathlib import Path
from typing import Any

import keras
import numpy as np
from keras import layers

from gait_core.arrays import Floats
from gait_core.kinematics.stride_parameters import (
    CHANNELS,
    PARAMETERS,
    POINTS,
    SCALARS,
    anchors,
    network_inputs,
)
from models.datasets.split import Part
from models.datasets.stride_examples import StrideExamples, examples_of, varied
from models.datasets.stride_walks import real_walks, simulated_walks, virtual_walks
from models.training import fitting

EPOCHS = 40
REAL_WALKS = 700
VIRTUAL_COPIES = 6
SIMULATED_WALKS = 200
# The shank alone is what most patients wear, so it gets half of the examples.
_SENSOR_SETS = np.array([[1, 0, 0]] * 5 + list(product([0, 1], repeat=3))[1:], np.float32)
_UNKNOWN = 1000.0


def network() -> keras.Model:
    """Two convolutions with pooling and two dense layers, as in the paper."""
    inputs = keras.Input((POINTS * CHANNELS + SCALARS,))
    x = layers.Reshape((POINTS, CHANNELS))(inputs[:, :-SCALARS])
    for filters in (24, 32):
        x = layers.MaxPooling1D()(layers.Conv1D(filters, 5, padding="same", activation="relu")(x))
    x = layers.Concatenate()([layers.Flatten()(x), inputs[:, -SCALARS:]])
    x = layers.Dense(96, activation="relu")(x)
    return keras.Model(inputs, layers.Dense(len(PARAMETERS), kernel_initializer="zeros")(x))


def examples(part: Part, share: float, rng: np.random.Generator) -> StrideExamples:
    real = list(real_walks(part))
    people = [(walk.dataset, walk.subject) for walk in real]
    # By the root of each person's time, so that neither long nor many walks drown the rest.
    samples = np.array([len(walk.signals["left"][0]) for walk in real])
    weight = samples / np.sqrt([samples[[p == own for p in people]].sum() for own in people])
    drawn = rng.choice(len(real), round(share * REAL_WALKS), p=weight / weight.sum())
    return examples_of(
        chain(
            real,
            (varied(real[number], rng) for number in drawn),
            virtual_walks(part, max(1, round(share * VIRTUAL_COPIES)), rng),
            simulated_walks(round(share * SIMULATED_WALKS), rng),
        )
    )


def draw(strides: StrideExamples, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Every stride once, with a random set of sensors."""
    curves, *known = strides.seen_by(rng.choice(_SENSOR_SETS, len(strides.curves)))
    guess, unit = anchors(*known)
    corrections = np.nan_to_num((strides.reference.to_numpy() - guess) / unit, nan=_UNKNOWN)
    sensed = curves.any(axis=(1, 2))
    return network_inputs(curves, *known)[sensed], corrections[sensed].astype(np.float32)


def _loss(target: Any, predicted: Any) -> Any:
    return keras.ops.cast(target < _UNKNOWN, "float32") * keras.ops.abs(target - predicted)


def fit(
    training: StrideExamples, held_out: StrideExamples, out: Path, seed: int, effort: float
) -> None:
    rng = np.random.default_rng(seed)
    model, validation = network(), draw(held_out, rng)
    epochs = max(1, round(EPOCHS * effort))
    fitting.fit(model, _loss, lambda: draw(training, rng), validation, epochs)
    fitting.export(model, validation[0][:8], out)


def train(out: Path, seed: int, effort: float) -> None:
    rng, share = fitting.start(seed), min(1, 4 * effort)
    fit(examples("train", share, rng), examples("validation", share / 6, rng), out, seed, effort)
