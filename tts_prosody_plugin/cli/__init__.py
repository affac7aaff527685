"""The `tts-prosody` command. Each subcommand is `command` in the module of its name."""

import atexit
import gc
import importlib
import os
import signal
import sys
import warnings
from contextlib import ExitStack, suppress

from tts_prosody_plugin.errors import ProsodyError

try:
    import click
except KeyboardInterrupt:  # `main` cannot catch it yet
    sys.exit(130)

COMMANDS = (
    "predict",
    "say",
    "plot",
    "retime",
    "fit",
    "serve",
    "align",
    "label",
    "train",
    "evaluate",
    "cache",
    "rules",
    "voices",
    "plugins",
)
_COLLECTION_THRESHOLD = 200_000
"""Plans hold no cycles, so frequent garbage collections would find nothing."""
_UNHANDLED = (signal.default_int_handler, signal.SIG_DFL)


class _Commands(click.Group):
    """Imports a subcommand only when it is needed, to start quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tts-prosody-plugin")
def commands() -> None:
    """Breaks, durations, F0, energy and pauses for text-to-speech."""


def main(arguments: list[str] | None = None) -> int:
    """Run a command. Gives 0, 1 for bad input or a failure, 2 for wrong usage, 130 for Ctrl-C."""
    interrupted = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    def terminate(number: int, frame: object) -> None:
        sys.exit(128 + number)  # unwinding removes half-written files and ends any workers

    try:
        with ExitStack() as restore:
            for name, handler in {"INT": interrupt, "TERM": terminate, "HUP": terminate}.items():
                number = getattr(signal, f"SIG{name}", None)  # Windows has no SIGHUP
                if number and signal.getsignal(number) in _UNHANDLED:
                    with suppress(ValueError):  # only the main thread has signals
                        restore.callback(signal.signal, number, signal.signal(number, handler))
            return _run(arguments)
    except KeyboardInterrupt:
        return 130
    except Exception:
        if interrupted:  # an extension that is loading turns Ctrl-C into an ImportError
            return 130
        raise


def _run(arguments: list[str] | None) -> int:
    """Run a command, and turn any failure that users can cause into one line."""
    gc.set_threshold(_COLLECTION_THRESHOLD)  # before the slow imports
    from text_frontend import TextError
    from tts_prosody_plugin.cli.console import is_closed_pipe, tolerate_any_console

    tolerate_any_console()
    try:
        with warnings.catch_warnings():
            prepare_process()
            status = commands.main(arguments, "tts-prosody", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except click.Abort:
        return 130
    except (ProsodyError, TextError) as error:
        return _fail(str(error))
    except OSError as error:
        if is_closed_pipe(error):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # quiet the last flush
            return 1
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("out of memory")
    return status or 0


def prepare_process() -> None:
    """Set up the interpreter for a command, or for one of its workers."""
    gc.set_threshold(_COLLECTION_THRESHOLD)
    atexit.register(gc.freeze)  # a last collection would walk every dictionary
    warnings.showwarning = _show_warning


def _fail(message: str, status: int = 1) -> int:
    click.echo(f"tts-prosody: {' '.join(message.splitlines())}", err=True)
    return status


def _show_warning(message: Warning | str, *where: object, **how: object) -> None:
    click.echo(f"tts-prosody: warning: {message}", err=True)
