"""Checking, broadcasting and threading the arguments of public functions."""
