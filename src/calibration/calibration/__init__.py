"""The calibrate action server, its procedures and the fits."""
