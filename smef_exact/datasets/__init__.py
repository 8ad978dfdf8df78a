"""Families of instances, and data sets of their proved optima."""
