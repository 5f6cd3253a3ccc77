"""The kinds of study: their settings, sweeps and stages."""
