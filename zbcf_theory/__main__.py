"""`python -m zbcf_theory` is the `zbcf` command."""

from zbcf_theory.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
