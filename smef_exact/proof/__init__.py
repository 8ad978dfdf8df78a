"""Certificates. `checker.py` is the one file that has to be trusted; the others store, load and translate."""
