"""Turns a config into jobs and runs one job. Knows no physics."""
