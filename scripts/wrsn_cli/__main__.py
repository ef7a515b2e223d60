"""`python -m wrsn_cli`."""

from wrsn_cli.main import main

if __name__ == "__main__":
    main()
