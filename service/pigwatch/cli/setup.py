"""`pigwatch init` and `pigwatch check`."""

from pigwatch.bundled import bundled
from pigwatch.cli.options import DEFAULT_CONFIG, ConfigOption, DatabaseOption, messages, output
from pigwatch.errors import PigwatchError


def init(config: ConfigOption = DEFAULT_CONFIG, db: DatabaseOption = None) -> None:
    """Write a commented configuration to start from."""
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("xb") as file:
            file.write(bundled("config/pipelines.toml").read_bytes())
    except FileExistsError:
        raise PigwatchError(f"{config} exists already; name another with --config") from None
    except OSError as error:
        raise PigwatchError(f"cannot write {config}: {error.strerror}") from None
    messages.print(f"Wrote {config}. Describe your line in it, then run `pigwatch check`.")


def check(config: ConfigOption = DEFAULT_CONFIG, db: DatabaseOption = None) -> None:
    """Validate the configuration and say what it means in SI."""
    from pigwatch.config import load_config
    from pigwatch.config.describe import describe

    loaded = load_config(config)
    output.print("\n".join(describe(loaded)), soft_wrap=True)
    messages.print(f"{config} is valid.")
