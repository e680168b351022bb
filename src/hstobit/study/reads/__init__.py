"""Record what a job really read, as a compiler's dependency file does.

A job's *reads* are the code, packages, files and programs that it used or looked for. Each has a
*state*, such as a digest of its content, and a stored result stands while all its states do.

`watch` logs what a Python process reads, and serve.R does the same for R. `recorder` turns that log
into `Reads`, and `states` says which of them have changed since. The states come from `code` for
source files, from `ours` for hstobit itself, and from `packages`, `r_packages` and `programs`.
`places` says which paths are the operating system's.
"""
