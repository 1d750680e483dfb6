"""`python -m serialss`."""

from serialss.cli import main

main(prog_name="serialss")
