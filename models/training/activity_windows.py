"""Training windows for the activity network: real, virtual and simulated pieces, spliced."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, SIDES, Floats, Ints
from gait_core.bouts.resnet_bilstm import WINDOW, features
from gait_core.bouts.windows import RATE_HZ, SAMPLES_PER_LABEL, Activity, in_own_frame
from gait_core.signals.resampling import resample, to_rate
from gait_core.simulation import other_movements
from gait_core.simulation.virtual_imu import virtual_imu
from gait_core.simulation.walker import walk
from models.datasets.activity import UNKNOWN, activity_clips, rotation_rms_dps
from models.datasets.augmentation import MIRROR, gravity_mps2, lever_acceleration_mps2, tilt
from models.datasets.gait import gait_datasets, gait_trials
from models.datasets.motion import WALKING_KINDS, captured_legs
from models.datasets.simulated import random_gait, random_place_m
from models.datasets.split import Part

SOURCE_HZ = 50
# How often a piece is drawn around each class, and how much slower it may be played.
_SHARE = dict(zip(Activity, [0.04, 0.44, 0.05, 0.06, 0.11, 0.11, 0.19], strict=True))
_SLOWEST = dict(zip(Activity, [1.3, 4.6, 1.25, 2.0, 2.6, 2.6, 2.0], strict=True))
# Within a class, data sets are drawn alike but for these.
_DATASET_WEIGHT = {"movingreality_stroke": 1.5, "umafall": 0.5, "motion": 0.5, "arm_swing": 0.5}
_CAPTURED_CLASS = dict.fromkeys(WALKING_KINDS, Activity.WALKING) | {
    "run": Activity.RUNNING,
    "jump": Activity.OTHER,
    "sit_stand": Activity.OTHER,
    "ladder": Activity.OTHER,
}


@dataclass(frozen=True)
class Source:
    channels: Floats  # at SOURCE_HZ, roughly in the body frame: gravity, the rest, the gyroscope
    target: Ints


class WindowMaker:
    def __init__(self, part: Part, rng: np.random.Generator, leave_out: tuple[str, ...] = ()):
        self.rng = rng
        # class → data set → person → (source, the samples of that class)
        self.pool: dict[int, dict[str, dict[str, list[tuple[Source, Ints]]]]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(list))
        )
        for clip in activity_clips(part):
            if clip.dataset not in leave_out:
                self._add(clip.dataset, clip.subject, clip.signal, clip.rate_hz, clip.target)
        if "marpino_walking" in set(gait_datasets()) - set(leave_out):
            for trial in gait_trials("marpino_walking", part):
                for side in SIDES:
                    signal = trial.sensors[f"{side}_shank"]
                    self._add_moving(trial.dataset, trial.subject, signal, Activity.WALKING)
        for leg in captured_legs(part):
            if leg.kind in _CAPTURED_CLASS:
                signal = virtual_imu(leg.shank, random_place_m(rng))
                self._add_moving("motion", leg.subject, signal, _CAPTURED_CLASS[leg.kind])
        self._add_simulated(500 if part == "train" else 60)

    def _add_simulated(self, count: int) -> None:
        rng = self.rng
        for number in map(str, range(count)):
            gait = random_gait(rng)
            for leg in walk(gait, int(rng.integers(3, 12)), rng, standing_s=2).values():
                signal = virtual_imu(leg.shank, random_place_m(rng))
                time_s = np.arange(len(signal)) / 100
                first_s, last_s = leg.final_contacts_s[0] - 0.3, leg.initial_contacts_s[-1] + 0.3
                self._add("walker", number, signal, 100, (time_s > first_s) & (time_s < last_s))
            for move, kind in [
                (other_movements.knee_exercise, Activity.OTHER),
                (other_movements.arm_swing, Activity.OTHER),
                (other_movements.cycling, Activity.CYCLING),
            ]:
                signal = virtual_imu(move(16, rng), random_place_m(rng))
                self._add(move.__name__, number, signal, 100, np.full(len(signal), kind))

    def _add_moving(self, dataset: str, subject: str, signal: Floats, kind: Activity) -> None:
        rms_dps = rotation_rms_dps(signal, 100, seconds=1.2)
        target = np.select([rms_dps > 35, rms_dps < 10], [kind, Activity.STATIC], UNKNOWN)
        self._add(dataset, subject, signal, 100, target)

    def _add(
        self, dataset: str, subject: str, signal: Floats, hz: float, target: np.ndarray
    ) -> None:
        if len(signal) < 1.5 * hz:
            return
        signal = in_own_frame(to_rate(signal, hz, SOURCE_HZ)[None])[0]
        gravity = gravity_mps2(signal, SOURCE_HZ)
        target = target[(np.arange(len(signal)) * hz / SOURCE_HZ).astype(int)].astype(np.int8)
        source = Source(np.hstack([gravity, signal[:, ACC] - gravity, signal[:, GYRO]]), target)
        for kind in Activity:
            if len(samples := np.flatnonzero(target == kind)) > SOURCE_HZ:
                self.pool[kind][dataset][subject].append((source, samples))

    def draw(self, count: int) -> tuple[Floats, Ints, Floats]:
        """Inputs, labels, and weights that are zero where the label is unknown."""
        rng = self.rng
        windows, targets = np.zeros((count, WINDOW, 6), np.float32), np.zeros((count, WINDOW), int)
        lengths = np.where(rng.random(count) < 0.2, rng.integers(50, WINDOW, count), WINDOW)
        for row, length in enumerate(lengths):
            signal, target = self._window()
            windows[row, :length], targets[row, :length] = signal[:length], target[:length]
            targets[row, length:] = UNKNOWN
        labels = targets[:, SAMPLES_PER_LABEL // 2 :: SAMPLES_PER_LABEL]
        return (
            features(windows, lengths),
            labels.clip(min=0),
            (labels != UNKNOWN).astype(np.float32),
        )

    def _window(self) -> tuple[Floats, Ints]:
        rng = self.rng
        pieces: list[tuple[Floats, Ints]] = []
        spliced, missing = rng.random() < 0.4, WINDOW
        rest_next = spliced and rng.random() < 0.5
        while missing > 0:
            if rest_next:
                pieces.append(self._rest(int(rng.integers(15, 110))))
            else:
                pieces.append(self._piece(int(rng.integers(75, 230)) if spliced else missing))
            missing -= len(pieces[-1][1])
            rest_next = not rest_next and rng.random() < 0.8
        signal = np.concatenate([piece for piece, _ in pieces])[:WINDOW]
        return self._as_another_sensor(signal), np.concatenate([t for _, t in pieces])[:WINDOW]

    def _rest(self, length: int) -> tuple[Floats, Ints]:
        rng = self.rng
        pitch = rng.normal(0, rng.choice([0.1, 0.35, 1.0]))
        signal = np.zeros((length, 6), np.float32)
        signal[:, ACC] = GRAVITY_MPS2 * np.array([np.sin(pitch), 0, np.cos(pitch)])
        return signal, np.full(length, Activity.STATIC)

    def _piece(self, length: int) -> tuple[Floats, Ints]:
        rng = self.rng
        kinds = [kind for kind in Activity if self.pool[kind]]
        kind = kinds[_pick(rng, [_SHARE[kind] for kind in kinds])]
        datasets = list(self.pool[kind])
        dataset = datasets[_pick(rng, [_DATASET_WEIGHT.get(name, 1) for name in datasets])]
        people = list(self.pool[kind][dataset].values())
        sources = people[rng.integers(len(people))]
        source, samples = sources[_pick(rng, [len(samples) for _, samples in sources])]

        slowest = _SLOWEST[kind] if dataset != "walker" and rng.random() < 0.4 else 1.25
        slower = float(np.exp(rng.uniform(np.log(0.85), np.log(slowest))))
        step = SOURCE_HZ / RATE_HZ / slower
        needed = min(int(length * step) + 2, len(source.target))
        first = int(np.clip(rng.choice(samples) - needed // 2, 0, len(source.target) - needed))
        index = np.arange(min(length, int((needed - 1) / step) + 1)) * step
        channels = source.channels[first : first + needed].copy()
        shift_m = rng.normal(0, [0.015, 0.015, 0.1])
        channels[:, 3:6] += lever_acceleration_mps2(channels[:, 6:], SOURCE_HZ, shift_m)
        gravity, linear, gyro = np.split(resample(channels, index, step), 3, axis=1)

        # Slow walkers also take smaller steps, and still land with some impact.
        is_walking = kind == Activity.WALKING and dataset != "walker"
        smallest = 0.35 if is_walking and slower < 2 and rng.random() < 0.3 else 0.75
        size = rng.uniform(smallest, 1.2)
        sway = size if rng.random() < 0.85 else size / max(slower, 1) ** rng.uniform(1, 2)
        gravity = gravity.mean(axis=0) + sway * (gravity - gravity.mean(axis=0))
        acc = gravity + linear * size / slower ** rng.choice([2, 2, 1.5, 1, 0.3])
        target = source.target[first + index.astype(int)]
        if slower > 1.5:
            target = np.where(target == Activity.RUNNING, UNKNOWN, target)
        return np.hstack([acc, gyro * size / slower]).astype(np.float32), target

    def _as_another_sensor(self, signal: Floats) -> Floats:
        rng = self.rng
        signal[:, [1, 3, 5]] *= np.exp(rng.normal(0, 0.3, 3)).astype(np.float32)
        sagittal_only = rng.random() < 0.1
        if rng.random() < 0.5:
            signal *= MIRROR
        if rng.random() < 0.15:
            signal = uniform_filter1d(signal, 3, axis=0)
        if rng.random() < 0.1:
            signal[:, GYRO] = signal[:, GYRO].clip(-250, 250)
        signal[:, GYRO] = signal[:, GYRO] @ tilt(rng, 3) + rng.normal(0, 1.5, 3)
        signal[:, ACC] *= rng.normal(1, 0.02)
        noise = rng.random() ** 2 * np.array([0.15] * 3 + [2] * 3, np.float32)
        signal += noise * rng.standard_normal(signal.shape, np.float32)
        if sagittal_only:
            signal[:, [1, 3, 5]] = 0
            signal[:, 0] *= rng.choice([-1, 1])  # three channels do not say which way is forward
        return signal


def _pick(rng: np.random.Generator, weights: list[float]) -> int:
    total = np.cumsum(weights)
    return int(total.searchsorted(rng.random() * total[-1]))
