"""`python -m metasweep.pipeline.plan_job CONFIG RESULTS`: make the plan and save it, or print why not."""

import sys
from pathlib import Path

from metasweep.errors import UserError
from metasweep.pipeline.planner import Planner
from metasweep.pipeline.store import Store


def main(config: str, results: str) -> int:
    try:
        planner = Planner(Path(config), Store(Path(results)))
        for name in planner.damaged.values():
            print(f"results/{name} is damaged; it will be made again.", file=sys.stderr)
        planner.save()
    except UserError as error:
        message = str(error)
    except OSError as error:
        message = f"cannot write in {results}: {error.strerror}. Mend that and run again"
    except KeyboardInterrupt:
        message = "interrupted"
    else:
        return 0
    sys.stdout.buffer.write(message.encode(errors="replace"))
    return 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
