"""Trigger and set torque from muscle activation."""
