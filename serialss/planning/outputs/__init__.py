"""A plan for programs and for people.

`sheets` has its rows, which `writers` saves. `sections` has its tables, among `sentences`, and
three things lay those out: `text` for the terminal, `views` for a notebook, and the `report`.
"""
