"""The whole control loop around the simulator in one process, as fast as it goes."""

from collections import deque
from dataclasses import replace
from typing import Any

from assist_controller.controller import Controller, Output
from assist_controller.settings import ControllerSettings
from calibration.fits import FITS
from calibration.procedures import PROCEDURES
from calibration.session import Session
from calibration.settings import CalibrationSettings
from emg_processing.processor import Processor
from emg_processing.settings import ProcessingSettings
from orthosis_bringup.parameters import gather
from orthosis_common.activity import Step
from orthosis_common.calibration_file import Calibration
from orthosis_common.joints import JointReading
from orthosis_common.stream import Block, StreamInfo
from orthosis_driver.protocol import OFF, Command, State
from orthosis_driver.settings import SupervisorSettings
from orthosis_driver.spasticity import Catch
from orthosis_driver.supervisor import Supervisor
from orthosis_sim.settings import SimSettings
from orthosis_sim.world import TICK_SECONDS, World


class Loop:
    """The nodes' own objects without ROS. A command reaches the device `delay_ticks` after its EMG."""

    def __init__(self, profile: str = "elbow", delay_ticks: int = 1, **parameters: Any) -> None:
        self.values = gather(profile, {"sim_activity": "rest"} | parameters)[0]
        self.world = World(SimSettings.pick(self.values))
        hello = self.world.amplifier.hello
        self._scale = hello.microvolts_per_count
        rails = (hello.lowest_count * self._scale, hello.highest_count * self._scale)
        self.info = StreamInfo(hello.rate_hz, hello.channels, "uV", *rails)
        self.processor = Processor(ProcessingSettings.pick(self.values), self.info, None)
        self.controller = Controller(ControllerSettings.pick(self.values))
        self.supervisor = Supervisor(SupervisorSettings.pick(self.values), self.world.device.hello)
        limits = self.supervisor.settings.limits()[0]
        self.controller.range = (limits.low, limits.high)
        self._on_the_way = deque([OFF] * delay_ticks)
        self.catches: list[Catch] = []
        self.step: Step
        self.output: Output

    @property
    def time(self) -> float:
        return self.world.ticks * TICK_SECONDS

    def set(self, **changes: Any) -> None:
        self.values |= changes
        self.world.apply(SimSettings.pick(self.values))
        if (control := ControllerSettings.pick(self.values)) != self.controller.settings:
            self.controller.apply(control)
        self.supervisor.apply(SupervisorSettings.pick(self.values))

    def calibrate(self, name: str = "mvc", **options: Any) -> Calibration:
        settings = CalibrationSettings.pick(self.values)
        procedure = PROCEDURES[name].parse(options)
        session = Session(procedure.phases(settings))
        while session.progress < 1:
            self.world.prompt(session.phase.cue)
            session.push(self.info, self._sense())
        self.world.prompt(None)
        calibration = FITS[procedure.method]([session.trial(name)], settings)
        self.use(calibration)
        return calibration

    def use(self, calibration: Calibration) -> None:
        self.processor = Processor(ProcessingSettings.pick(self.values), self.info, calibration)
        self.controller.calibrate(calibration)

    def enable(self) -> None:
        self.run(1.0)
        self.controller.restart()
        if refusal := self.supervisor.enable(self.time):
            raise RuntimeError(f"the supervisor refused: {refusal}")

    def run(self, seconds: float) -> list[JointReading]:
        return [self.tick() for _ in range(round(seconds / TICK_SECONDS))]

    def tick(self) -> JointReading:
        device, block = self.world.device, self._sense()
        state = State.decode(device.state().encode(device.hello), device.hello)
        if catch := self.supervisor.on_state(state, self.time):
            self.catches.append(catch)
        sample = state.joints[self.controller.settings.joints[0]]
        joint = JointReading(sample.angle, sample.velocity, sample.torque)
        activity = self.processor.push(block)
        for step in activity.steps() if activity else ():
            self.step, self.output = step, self.controller.step(step, joint)
            self.supervisor.on_command(self.output.command, 0.0, self.time)
        self._on_the_way.append(self.supervisor.output(self.time))
        device.take(Command.decode(self._on_the_way.popleft().encode(device.hello), device.hello))
        return joint

    def _sense(self) -> Block:
        first = self.world.amplifier.next_sample
        return Block(first, self.world.tick() * self._scale)


def calibration_for(profile: str = "elbow", **parameters: Any) -> Calibration:
    """A quick calibration of the simulated patient."""
    calibration = Loop(profile, **parameters).calibrate(repetitions=1, countdown=0)
    return replace(calibration, source="simulation")
