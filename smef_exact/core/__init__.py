"""The mathematics, with no input or output: amounts, instances, allocations, envy and payments."""
