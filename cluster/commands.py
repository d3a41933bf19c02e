"""The commands of head.sh."""

import shlex
import tempfile
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from typer import Argument, Option, Typer

from adsel.basics.errors import InputError
from adsel.basics.progress import say
from adsel.basics.text import for_path
from adsel.tracking.location import DEFAULT_OUT
from cluster.ssh import Head

_CONFIG = Path(__file__).parents[1] / "ray_config.yaml"
_OUT = Path(DEFAULT_OUT)
_BACKGROUND = "bash ~/adsel-node/source/cluster/node/background.sh"
_MLFLOW, _DASHBOARD = 5000, 8265

Config = Annotated[
    Path, Option(envvar="ADSEL_CLUSTER", metavar="FILE", help="The config given to `ray up`.")
]
Name = Annotated[str, Argument(help="The sweep's name.")]

app = Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.command()
def submit(
    spec: Path,
    data: Annotated[list[Path] | None, Option(metavar="FILE", help="As in adsel sweep.")] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="As in adsel sweep.")
    ] = None,
    cpus: Annotated[int | None, Option(min=1, metavar="N", help="Use at most this many.")] = None,
    config: Config = _CONFIG,
) -> None:
    """Check a spec, send it with its files, and start the sweep. The same again resumes."""
    from adsel.sweep.spec.preparing import prepare
    from cluster.parcel import SPEC, pack

    head = Head.of(config)
    prepared = prepare(spec, say, data or (), {}, assignments or ())
    name = prepared.sweep.name
    folder = _folder(name)
    head.run(f"{_BACKGROUND} idle {folder} && mkdir -p {folder}")
    with tempfile.TemporaryDirectory() as parcel:
        pack(prepared, Path(parcel))
        head.mirror(Path(parcel), f"{folder}/files")
    sweep = f"adsel sweep {SPEC} --address auto --tracking-uri http://127.0.0.1:{_MLFLOW}"
    limit = f" --cpus {cpus}" if cpus else ""
    head.run(f"cd {folder}/files && {_BACKGROUND} start ~/{folder} {sweep}{limit}")
    which = [name] if config == _CONFIG else [name, "--config", str(config)]
    print(f"{name} runs on the head, with or without this machine.")
    for action in ("follow", "fetch"):
        print(f"  cluster/head.sh {action} {shlex.join(which)}")


@app.command()
def follow(name: Name, config: Config = _CONFIG) -> None:
    """Print a sweep's log until it ends, and exit as it did. Ctrl-C leaves it running."""
    Head.of(config).run(f"{_BACKGROUND} follow {_folder(name)}")


@app.command()
def stop(name: Name, config: Config = _CONFIG) -> None:
    """Interrupt a sweep. Its finished runs are kept."""
    Head.of(config).run(f"{_BACKGROUND} stop {_folder(name)}")


@app.command()
def fetch(
    name: Name, out: Annotated[Path, Option(metavar="DIR")] = _OUT, config: Config = _CONFIG
) -> None:
    """Copy a sweep's results.csv and report to OUT/NAME."""
    from adsel.report.publishing import writable_folder

    head, remote = Head.of(config), f"{_folder(name)}/files/{DEFAULT_OUT}"
    missing = shlex.quote(f"{name} has no results on the head. `follow` shows why.")
    head.run(
        f"{_BACKGROUND} idle {_folder(name)} && "
        f"{{ test -e {remote}/*/results.csv || {{ echo {missing} >&2; exit 2; }}; }}"
    )
    folder = writable_folder(out, name)
    head.fetch(remote, out)
    print(folder)


@app.command()
def tunnel(
    mlflow_port: int = _MLFLOW, dashboard_port: int = _DASHBOARD, config: Config = _CONFIG
) -> None:
    """Bring MLflow and Ray's dashboard to this machine's loopback, until Ctrl-C."""
    head = Head.of(config)
    print(f"MLflow     http://127.0.0.1:{mlflow_port}")
    print(f"Dashboard  http://127.0.0.1:{dashboard_port}", flush=True)
    head.forward({mlflow_port: _MLFLOW, dashboard_port: _DASHBOARD})


@app.command()
def run(command: str, config: Config = _CONFIG) -> None:
    """Run a shell command on the head, such as 'ray status'."""
    Head.of(config).run(command)


def _folder(name: str) -> str:
    """Return a sweep's folder under the head's home, in characters that no shell reads."""
    return f"adsel-node/sweeps/{quote(for_path(name), safe='')}"


if __name__ == "__main__":
    try:
        app(prog_name="cluster/head.sh")
    except InputError as error:
        say(str(error))
        raise SystemExit(2) from None
