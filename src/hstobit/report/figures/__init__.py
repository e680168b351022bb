"""Draw the figures of a simulation study.

`choice` picks a kind of figure and a layout to suit a study's grid. Each kind has a module:
`curves`, `boxes`, `dots`, `nested_loop`, `zip_plot`, `timing`, `rate`, `chains`, `replication` and
`overview`. They share these parts:

- `intervals` makes the tidy table of averages and their error bars.
- `layouts` says which scenarios and methods go in which panel, and `series` which make one line.
- `scales` gives a measure its axis, and `x_axis` gives a setting its own.
- `frame` draws a page of panels in which those of one measure share a scale.
- `remarks` words the caption, `axes` places it and the legend, and `text` breaks lines.

A *scenario* is one combination of a study's settings, such as n and p. A *cell* is one method in
one scenario. A *measure* is a score of a fit, such as its squared error. Sizes are in inches, and
the room that a text needs is estimated from its number of characters.
"""
