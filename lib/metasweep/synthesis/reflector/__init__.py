"""From a target pattern to the gap and load of a mushroom reflector."""
