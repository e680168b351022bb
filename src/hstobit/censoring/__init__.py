"""A response as (lower, upper) bounds per row, and its tail-safe likelihood."""
