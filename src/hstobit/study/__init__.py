"""config → scenarios → data → fits → metrics → summaries. docs/study.md describes the whole."""
