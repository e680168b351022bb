"""Users' tables in, saved fits out."""
