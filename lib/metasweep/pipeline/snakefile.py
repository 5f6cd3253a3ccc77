"""What the Snakefile calls."""

import os
import sys
from pathlib import Path
from typing import Any

from metasweep.errors import UserError
from metasweep.pipeline.plan import RESULTS, Plan
from metasweep.pipeline.prepare import prepare
from metasweep.pipeline.store import Store, read_json

PYTHON = sys.executable
# `metasweep run` plans before it starts Snakemake in the same process, and leaves the plan here.
prepared: list[Plan] = []


def plan_for(workflow: Any) -> Plan:
    """The main process plans. A job on a cluster only reads the plan, so all see the same one."""
    try:
        if prepared:
            return prepared[0]
        if workflow.is_main_process:
            if workflow.config_settings.config:
                raise UserError("--config is not supported; change the setting in the config file")
            return prepare(Path((workflow.overwrite_configfiles or ["config.yaml"])[-1]), RESULTS)
        return Plan.read(RESULTS) or sys.exit(f"{RESULTS.plan} is missing; jobs need a shared file system")
    except UserError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake would add a traceback to any exception


def summarize(plan: Plan, store: Store = RESULTS) -> None:
    receipts = {study: read_json(store.receipt(f"collect/{study}")) or {} for study in plan.studies}
    for study, receipt in receipts.items():
        if receipt.get("failed"):
            reason = receipt["first_failure"].removeprefix("failed: ")
            print(f"{study}: {receipt['failed']:,} of {receipt['points']:,} points failed. The first: {reason}")
    points, failed, warned = (
        sum(receipt.get(name, 0) for receipt in receipts.values()) for name in ("points", "failed", "warned")
    )
    print(
        f"{points:,} point{'s' * (points != 1)}: {failed:,} failed, {warned:,} with warnings. "
        f"The report is {store.results / 'index.html'}"
    )
