"""Run a stage on both legs at once."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from gait_core.arrays import Side
from gait_core.readers.cwa import CwaSamples
from gait_core.readers.recording import Recording
from gait_core.second_process import second_process

Progress = Callable[[str, float], None]  # what is being done, and the share of all that is done
WORTH_A_PROCESS_SAMPLES = 4_000_000  # half a day; starting one takes a second
T = TypeVar("T")


def _unheard(share: float) -> None:
    pass


class SideBySide:
    """The right leg goes to a second process if it is long and can travel; the left reports progress."""

    def __init__(self, shanks: Mapping[Side, Recording], progress: Progress, workers: int) -> None:
        right = shanks.get("right") if len(shanks) == 2 and workers > 1 else None
        travels = (
            right
            and isinstance(right.samples, CwaSamples)
            and right.info.samples > WORTH_A_PROCESS_SAMPLES
        )
        self.executor = second_process() if travels else None
        self.progress = progress

    def __call__(
        self,
        stage: Callable[..., T],
        arguments: Mapping[Side, tuple[Any, ...]],
        name: str,
        shares: tuple[float, float],
    ) -> dict[Side, T]:
        """`stage` takes a leg's arguments, and then a function to tell its share done."""
        away = (
            {"right": self.executor.submit(stage, *arguments["right"], _unheard)}
            if self.executor
            else {}
        )
        here = [side for side in arguments if side not in away]
        results = {}
        for number, side in enumerate(here):

            def report(share: float, done: int = number) -> None:
                self.progress(
                    name, shares[0] + (done + share) / len(here) * (shares[1] - shares[0])
                )

            results[side] = stage(*arguments[side], report)
        return {side: away[side].result() if side in away else results[side] for side in arguments}
