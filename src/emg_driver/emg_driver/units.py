"""Units as devices and files spell them."""

_MICROVOLTS = {
    name: scale
    for scale, names in (
        (1e6, "v volt volts"),
        (1e3, "mv millivolt millivolts"),
        (1.0, "uv μv microvolt microvolts"),
        (1e-3, "nv"),
    )
    for name in names.split()
}
SECONDS = {
    name: scale
    for scale, names in (
        (1.0, "s sec secs second seconds"),
        (1e-3, "ms msec milliseconds"),
        (1e-6, "us μs microseconds"),
    )
    for name in names.split()
}


def in_microvolts(unit: str) -> tuple[float, str]:
    """The factor that makes a voltage microvolts, and the unit after it. Other units stay."""
    scale = _MICROVOLTS.get(unit.strip().casefold())
    return (scale, "uV") if scale else (1.0, unit.strip())
