"""The compiled modules, and where the C library is installed."""
