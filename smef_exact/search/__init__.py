"""Finding good allocations, and sharing effort between the searches and the proofs."""
