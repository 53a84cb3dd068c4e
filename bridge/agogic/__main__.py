"""The entry point. It loads nothing until a signal can end it quietly."""

import signal
import sys


def start() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from agogic.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(0)


if __name__ == "__main__":
    start()
