"""`python -m agogic`."""

from agogic.cli.main import main

main()
