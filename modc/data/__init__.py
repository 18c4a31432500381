"""Reading users' tables of data."""
