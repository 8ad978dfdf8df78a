"""The algorithms and the reduction of Caragiannis and Ioannidis."""
