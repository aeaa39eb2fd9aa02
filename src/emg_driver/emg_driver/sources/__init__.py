"""Where EMG can come from. A new source is one module and one entry here."""

from collections.abc import Callable

from emg_driver.settings import DriverSettings
from emg_driver.sources.arduino import ArduinoSource
from emg_driver.sources.base import Source
from emg_driver.sources.brainflow import BrainFlowSource
from emg_driver.sources.file import FileSource
from emg_driver.sources.lsl import LslSource
from emg_driver.sources.olimex import OlimexSource
from emg_driver.sources.rda import RdaSource
from emg_driver.sources.serial import SerialSource
from emg_driver.sources.trigno import TrignoSource

SOURCES: dict[str, Callable[[DriverSettings], Source]] = {
    "serial": SerialSource,
    "olimex": OlimexSource,
    "arduino": ArduinoSource,
    "lsl": LslSource,
    "brainflow": BrainFlowSource,
    "rda": RdaSource,
    "trigno": TrignoSource,
    "file": FileSource,
}
