"""Dataset in, picture out."""
