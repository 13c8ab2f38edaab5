"""`python -m queueproof`."""

from queueproof.cli import main

if __name__ == "__main__":
    main()
