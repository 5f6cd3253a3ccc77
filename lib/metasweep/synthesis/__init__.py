"""Impedance profile or target in, geometry out."""
