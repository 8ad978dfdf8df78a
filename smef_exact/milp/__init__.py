"""The MILP, described once, with one module per solver and the LP and MPS writers."""
