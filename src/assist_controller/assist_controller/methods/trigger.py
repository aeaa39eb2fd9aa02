"""From each step's envelopes to the trigger, by a person's patterns."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from assist_controller.methods.decider import Decider, Habits
from assist_controller.methods.onset import anticipated, lead, lead_steps
from assist_controller.methods.plane import Plane
from assist_controller.settings import ControllerSettings
from orthosis_common.storage.calibration_file import Calibration


class Trigger:
    """A change here, in the plane, the onset or the decider needs the same in the kernel."""

    def __init__(
        self,
        plane: Plane,
        habits: Mapping[str, Habits],
        lag: float,
        calibration: Calibration,
        muscles: Sequence[str],
    ) -> None:
        if not 0 <= lag < math.inf:
            raise ValueError("its lag is not a count of steps")
        self._order = [muscles.index(name) for name in calibration.muscles]
        self._root, self._lag, self._lead = 1 / calibration.exponent, lag, lead_steps(calibration.signal)
        self._before = self._earlier = self._unheard = np.full(len(self._order), np.inf)
        self._decider = Decider(plane, habits)

    def __call__(
        self, envelope: Sequence[float] | None, seconds: float, settings: ControllerSettings
    ) -> tuple[list[float], int, bool]:
        """The calibration's electrodes' amplitudes, the trigger, and whether its effort is in a steep rise.

        The envelope is None for a step that cannot be read.
        """
        if envelope is None:
            self._decider.interrupt()
            self._before = self._earlier = self._unheard
            return [], 0, False
        # Another program's message may hold anything.
        amplitude = np.maximum(np.array(envelope)[self._order], 0.0) ** self._root
        heading = anticipated(amplitude, self._before, self._earlier, self._lag)
        reading = self._decider.plane.read(heading, lead(amplitude, self._earlier, self._lead))
        self._before, self._earlier = amplitude, self._before
        trigger = self._decider.update([part.tolist() for part in reading], seconds, settings)
        return amplitude.tolist(), trigger, self._decider.sudden
