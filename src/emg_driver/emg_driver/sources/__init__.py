"""Where EMG can come from. A new source is one module and one entry here."""

from collections.abc import Callable

from emg_driver.settings import DriverSettings
from emg_driver.sources.base import Source
from emg_driver.sources.file import FileSource
from emg_driver.sources.olimex import OlimexSource
from emg_driver.sources.serial import SerialSource

SOURCES: dict[str, Callable[[DriverSettings], Source]] = {
    "serial": SerialSource,
    "olimex": OlimexSource,
    "file": FileSource,
}
