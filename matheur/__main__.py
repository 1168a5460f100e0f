"""`python -m matheur`."""

from matheur.runners.cli import main

if __name__ == "__main__":
    main()
