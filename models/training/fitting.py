"""What every training run shares: seeding, the loop, and the export to ONNX."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf

Examples = tuple[Any, ...]  # inputs, targets and, optionally, weights


def start(seed: int) -> np.random.Generator:
    """One thread and fixed seeds make a run repeatable on one kind of processor."""
    tf.config.threading.set_intra_op_parallelism_threads(1)
    tf.config.threading.set_inter_op_parallelism_threads(1)
    keras.utils.set_random_seed(seed)
    return np.random.default_rng(seed)


def fit(
    model: keras.Model,
    loss: Any,
    draw: Callable[[], Examples],
    validation: Examples,
    epochs: int,
    batch: int = 64,
    learning_rate: float = 3e-3,
) -> None:
    """Train on fresh examples every other epoch, and keep the weights that validate best."""
    examples = draw()
    steps = epochs * -(-len(examples[0]) // batch)
    schedule = keras.optimizers.schedules.CosineDecay(
        learning_rate / 10, steps, alpha=0.01, warmup_target=learning_rate, warmup_steps=steps // 30
    )
    optimizer = keras.optimizers.AdamW(schedule, weight_decay=0.02, global_clipnorm=1.0)
    model.compile(optimizer, loss, steps_per_execution=16, jit_compile=False)
    best, best_weights, began = np.inf, model.get_weights(), time.monotonic()
    for epoch in range(epochs):
        if epoch and epoch % 2 == 0:
            examples = draw()
        x, y, weight = (*examples, None)[:3]
        history = model.fit(x, y, sample_weight=weight, batch_size=batch, verbose=0)
        x, y, weight = (*validation, None)[:3]
        checked = model.evaluate(x, y, sample_weight=weight, batch_size=256, verbose=0)
        if checked < best:
            best, best_weights = checked, model.get_weights()
        print(
            f"epoch {epoch + 1}/{epochs}: loss {history.history['loss'][0]:.4f}, "
            f"validation {checked:.4f}, {time.monotonic() - began:.0f} s",
            flush=True,
        )
    model.set_weights(best_weights)


def export(
    model: keras.Model,
    example: Any,
    path: Path,
    as_graph: Callable[[Any], Any] | None = None,
    rewrite: Callable[[Any], None] | None = None,
) -> None:
    """Write ONNX, and fail unless onnxruntime then agrees with Keras.

    `as_graph` is a leaner form of the network, and `rewrite` makes the exported graph leaner.
    """
    import onnx
    import onnxruntime
    import tf2onnx

    signature = [tf.TensorSpec(model.inputs[0].shape, tf.float32, name="signal")]
    if as_graph:
        exported, _ = tf2onnx.convert.from_function(tf.function(as_graph), signature, opset=17)
    else:
        exported, _ = tf2onnx.convert.from_keras(model, input_signature=signature, opset=17)
    if rewrite:
        rewrite(exported)
    example = np.asarray(example, np.float32)
    session = onnxruntime.InferenceSession(exported.SerializeToString())
    np.testing.assert_allclose(
        session.run(None, {"signal": example})[0], model(example).numpy(), atol=2e-3, rtol=1e-3
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(exported, path)
    print(f"wrote {path.name}: {model.count_params():,} parameters", flush=True)
