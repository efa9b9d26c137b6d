"""The `streamsim` command. Each command imports what it needs only when it runs."""

import re
import sys

import typer

from streamsim_core.cli.batch import batch
from streamsim_core.cli.compare import compare
from streamsim_core.cli.console import print_any_text
from streamsim_core.cli.downscale import downscale
from streamsim_core.cli.inspect import inspect
from streamsim_core.cli.plan import plan
from streamsim_core.cli.reading import flag_hint
from streamsim_core.cli.run import run
from streamsim_core.cli.simulate import simulate
from streamsim_core.errors import Question, StreamSimError
from streamsim_core.inputs import protecting_inputs
from streamsim_core.locations import APP_ROOT
from streamsim_core.version import __version__

_STREAMLIT_FLAG = re.compile(r"--\w+\.")  # --section.option; no flag of ours has a dot

_app = typer.Typer(
    help="Stochastic streamflow simulation. With no command, opens the dashboard; "
    "Streamlit's flags, such as --server.port 8600, pass through.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for _command in (inspect, simulate, compare, plan, batch, run, downscale):
    # Without a short help, the list of commands cuts each sentence off at the line's end.
    _app.command(short_help=(_command.__doc__ or "").partition("\n")[0])(_command)


def main() -> None:
    """Run the command in `sys.argv`. A user's mistake is one message and exit code 2."""
    print_any_text()
    arguments = sys.argv[1:]
    if arguments == ["--version"]:
        print(f"streamsim {__version__}")
    elif opens_dashboard(arguments):
        _run_streamlit(arguments)
    else:
        try:
            with protecting_inputs():
                # Left to find them itself, Typer on Windows would expand --pattern "*.csv".
                _app(arguments, prog_name="streamsim")
        except StreamSimError as error:
            hint = flag_hint(error.option) if isinstance(error, Question) else ""
            print(f"Error: {error}{hint}", file=sys.stderr)
            sys.exit(2)


def opens_dashboard(arguments: list[str]) -> bool:
    return not arguments or bool(_STREAMLIT_FLAG.match(arguments[0]))


def _run_streamlit(flags: list[str]) -> None:
    from streamlit.web.cli import main as streamlit

    # Called directly, so that a usage error points to `streamsim --help`, not `streamsim run`.
    streamlit.commands["run"]([str(APP_ROOT / "app.py"), *flags], prog_name="streamsim")
