"""Datasets in, page out."""
