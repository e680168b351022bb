"""The stored fits: their format, which of them still apply, and what the others will cost."""
