"""Parameters, QoS, spinning, serial framing and the calibration file."""
