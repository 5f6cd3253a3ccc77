"""Runs config.yaml, or the file given with --configfile, into results/. See docs/architecture.md."""

from metasweep.pipeline.snakefile import PYTHON, plan_for, prepared, summarize

PLAN = plan_for(workflow)


include: "workflow/rules/common.smk"
include: "workflow/rules/stages.smk"
include: "workflow/rules/results.smk"


rule all:
    default_target: True
    input:
        PLAN.targets,


onsuccess:
    if not prepared:  # `metasweep run` ends with the same lines
        summarize(PLAN)
