"""The command's entry point. It imports nothing until it is ready for Ctrl-C."""


def __getattr__(name: str) -> object:
    """Import `app`, the typer application, on demand, for running commands from Python."""
    if name != "app":
        raise AttributeError(name)
    from mcsim.cli.commands import app

    return app


def main() -> None:
    """Run `mcsim` with the arguments of this process."""
    try:
        from mcsim.base.interrupts import exit_on_ctrl_c

        exit_on_ctrl_c()
    except KeyboardInterrupt:
        raise SystemExit(130) from None

    from mcsim.cli.errors_to_status import run_command

    run_command()
