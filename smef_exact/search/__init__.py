"""Everything that only proposes: heuristics, the trees, and their schedule. None of it has to be trusted."""
