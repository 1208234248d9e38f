"""Run the command as `python -m qir`."""

from qir._cli import main

if __name__ == "__main__":
    main()
