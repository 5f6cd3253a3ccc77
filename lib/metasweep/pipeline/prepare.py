"""What happens before Snakemake looks at the folder: take the lock, plan, and weed out what is not to be trusted."""

import errno
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from typing import IO

from metasweep.errors import UserError
from metasweep.pipeline.fingerprint import files_digest, installation_digest
from metasweep.pipeline.plan import Plan, is_chunk
from metasweep.pipeline.store import Store, checksum

_held: dict[Path, IO[str]] = {}


def prepare(config: Path, store: Store) -> Plan:
    existed, ours = store.results.exists(), False
    try:
        if hold_lock(store):
            _clear_after_dead_run(store)
        ours = not existed  # only now: a run that was refused the lock must not remove the other's folder
        plan = current_plan(config, store) or _plan_anew(config, store)
        _match_store_to(plan, store)
    except UserError:
        if ours:
            shutil.rmtree(store.results, ignore_errors=True)
        raise
    except OSError as error:
        raise UserError(f"cannot write in {store.results}: {error.strerror}. Mend that and run again") from None
    return plan


def hold_lock(store: Store) -> bool:
    """Keep the folder until this process ends, however it ends. False if the file system has no locks."""
    import fcntl

    path = store.root.resolve() / "lock"
    if path in _held:
        return True
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a+", encoding="utf-8")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        file.seek(0)
        owner = file.read(200).strip()
        file.close()
        if error.errno not in (errno.EAGAIN, errno.EACCES):
            return False
        raise UserError(
            f"another run is using {store.results.resolve()} ({owner or 'just started'}); "
            "wait for it to finish, or stop it"
        ) from None
    _held[path] = file
    file.truncate(0)
    os.write(file.fileno(), f"process {os.getpid()} on {socket.gethostname()}".encode())
    return True


def current_plan(config: Path, store: Store) -> Plan | None:
    """The saved plan, if nothing that it rests on has changed."""
    plan = Plan.read(store)
    holds = (
        plan is not None
        and config.is_file()
        and plan.config == checksum(config)
        and plan.installation == installation_digest()
        and plan.contents == files_digest(config.parent / name for name in plan.files)
        and all(store.condition(job, job) == "done" for job in plan.reused)
        and all(checksum(store.spec(job)) == expected for job, expected in plan.specs.items())
    )
    return plan if holds else None


def _plan_anew(config: Path, store: Store) -> Plan:
    """In a process of its own, so that Snakemake's never loads the libraries that validation needs."""
    command = [sys.executable, "-P", "-m", "metasweep.pipeline.plan_job", str(config), str(store.results)]
    finished = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    plan = Plan.read(store) if finished.returncode == 0 else None
    if plan is None:
        raise UserError(finished.stdout.strip() or "planning stopped before it had finished")
    return plan


def _clear_after_dead_run(store: Store) -> None:
    """We hold the lock and trust only checksums, so Snakemake's own locks and marks are leftovers."""
    shutil.rmtree(store.scratch, ignore_errors=True)
    for leftover in ("locks", "incomplete"):
        for path in (store.results.parent / ".snakemake" / leftover).glob("*"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _match_store_to(plan: Plan, store: Store) -> None:
    """Afterwards a job's output exists exactly if it can be trusted, which is all that Snakemake checks."""
    reused, pending = set(plan.reused), set()
    for name, job in plan.jobs.items():
        condition = "done" if name in reused else store.condition(name, job.key)
        if condition not in ("done", "pending"):
            print(f"results/{condition} is damaged or was edited; it will be made again.", file=sys.stderr)
        if condition != "done":
            pending.add(name)
            (store.chunk(name) if is_chunk(name) else store.stamp(name)).unlink(missing_ok=True)
        elif not is_chunk(name) and not store.stamp(name).exists():
            store.stamp(name).touch()
    for name, job in plan.jobs.items():
        # Snakemake would run a finished job again if it waited for one that has to be remade.
        if name not in pending:
            job.needs = [need for need in job.needs if need not in pending]
