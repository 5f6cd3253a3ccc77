"""The lattice and the patch shapes: outlines and basis spectra."""
