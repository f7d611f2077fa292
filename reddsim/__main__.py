"""Lets `python -m reddsim` stand in for the `reddsim` command."""

from reddsim.cli import main

if __name__ == "__main__":
    main()
