"""metasweep."""
