"""The slab, its Green's functions, the branch rule and root tracking."""
