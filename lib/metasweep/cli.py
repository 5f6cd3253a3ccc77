"""The command line: a thin layer over the planner and Snakemake."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from metasweep import __version__
from metasweep.errors import UserError
from metasweep.pipeline.plan import REPORT
from metasweep.pipeline.store import Store

_PACKAGE = Path(__file__).parent
# A wheel carries the workflow inside the package; in a checkout it is at the root.
WORKFLOW = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent.parent


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        if options.command == "init":
            return _init(options.folder)
        config = options.config / "config.yaml" if options.config.is_dir() else options.config
        if not config.exists():
            raise UserError(f"there is no file {config}; 'metasweep init DIR' writes a config to start from")
        store = Store(config.parent / "results")
        if options.command == "run":
            return _run(config, store, options.snakemake)
        from metasweep.pipeline import housekeeping

        if options.command == "check":
            print("\n".join(housekeeping.check(config, store)))
        else:
            print(housekeeping.prune(config, store, dry_run=options.dry_run))
    except (UserError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Finished work is kept; run again to go on.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="metasweep", description="Printed metasurfaces from one config file.")
    parser.add_argument("--version", action="version", version=f"metasweep {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR")
    check = commands.add_parser("check", help="validate a config; say what would run and what is reused")
    run = commands.add_parser("run", help="run a config, into results/ beside it")
    prune = commands.add_parser("prune", help="remove stored results that a config no longer refers to")
    for command in (check, run, prune):
        command.add_argument("config", type=Path, metavar="CONFIG")
    run.add_argument("snakemake", nargs=argparse.REMAINDER, help="for Snakemake, such as --cores 4 or --profile slurm")
    prune.add_argument("-n", "--dry-run", action="store_true", help="only say what would be removed")
    return parser


def _init(folder: Path) -> int:
    config = folder / "config.yaml"
    if config.exists():
        raise UserError(f"{config} exists already, and was left as it is; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    config.write_bytes((WORKFLOW / "workflow" / "starter.yaml").read_bytes())
    print(f"Wrote {config}. Edit it, then: metasweep run {shlex.quote(str(config))}")
    return 0


def _run(config: Path, store: Store, arguments: list[str]) -> int:
    from metasweep.pipeline import snakefile
    from metasweep.pipeline.prepare import prepare

    for argument in arguments:
        if argument.split("=")[0] in ("--config", "-C", "--configfile", "--configfiles", "--directory", "-d"):
            raise UserError(f"{argument} is not supported: the config holds every setting, and results go beside it")
    plan = prepare(config, store)
    status = 0
    # With nothing to do and nothing asked of it, Snakemake need not start.
    if arguments or not all((config.parent / target).exists() for target in plan.targets):
        snakefile.prepared.append(plan)
        status = _snakemake(config.parent, arguments)
    else:
        print("Nothing to be done: every result is up to date.")
    if status:
        print("The run stopped early. Finished work is kept; run again to go on.", file=sys.stderr)
    elif store.stamp(REPORT).exists():
        snakefile.summarize(plan, store)
    return status


def _snakemake(folder: Path, arguments: list[str]) -> int:
    from snakemake.cli import main as snakemake

    profiles = WORKFLOW / "workflow" / "profiles"
    words = [part for word in arguments for part in (word.split("=", 1) if word.startswith("--profile=") else [word])]
    chosen = False
    for index, word in enumerate(words[1:], start=1):
        if words[index - 1] == "--profile":
            chosen = True
            if word in ("local", "slurm") and not Path(word).exists():
                words[index] = str(profiles / word)
    default = [] if chosen or os.environ.get("SNAKEMAKE_PROFILE") else ["--profile", str(profiles / "local")]
    here = Path.cwd()
    try:
        snakemake(
            [
                *default,
                "--snakefile",
                str(WORKFLOW / "Snakefile"),
                "--directory",
                str(folder.resolve()),
                *words,
            ]
        )
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    finally:
        os.chdir(here)
    return 0
