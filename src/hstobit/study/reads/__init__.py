"""What a job really read, as a compiler's dependency file lists it. A stored result stands while its reads do.

`watch` logs each file that a process imports, opens, lists or looks for, and serve.R does the same for R. `recorder`
turns that log into `Reads`, and `states` says which of them have changed since. `code` and `packages` give the digests.
"""
