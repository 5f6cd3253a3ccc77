# Snakemake reads this beside the Snakefile, whatever other profile is given.
# Hashes and checksums decide what is stale. Its own triggers would only rerun what is not.
rerun-triggers: mtime
