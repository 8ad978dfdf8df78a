"""Judging the answers of other programs."""
