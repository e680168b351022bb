"""A study's figures: one small grammar over one tidy table.

`layouts` says which scenarios and methods go in which panel, and along which axis. `frame` gives the panels of a
measure one scale. `marks` and the modules beside it draw each kind, and `choice` picks a kind and a layout for a grid.
"""
