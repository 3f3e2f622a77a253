"""The columns of users' tables: their ranges, their gaps, and what is likely in them."""
