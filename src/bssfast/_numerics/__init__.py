"""Numerical tools that several standards use."""
