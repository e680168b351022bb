"""What to run: the config, checked and expanded into scenarios, methods and measures.

`reading` loads the config's files, and `config` turns their content into the values that
`definitions` describes. It has the help of one module for each section: `studies`, `scenarios`,
`methods`, `measures` and `figures`. `schema` checks a section against config.schema.yaml, from
which `reference` also writes docs/config.md. `plugins` loads the code that a config names.
`mistakes` gathers what the checks find, and `wording` says what is wrong with a value.

Many functions here take `where`, the dotted path of their section in the config, such as
`studies.mine.grid`. Each error message starts with it, so that the error can be traced to its line.

A *scenario* is one way to make data: a point of a grid of settings, or a data file to split. A
*method* is a model with one value for each option, and a *measure* is a quantity by which methods
are compared.
"""
