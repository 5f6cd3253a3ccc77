import os

# As in the pipeline's jobs. More threads only slow these small matrices down.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
