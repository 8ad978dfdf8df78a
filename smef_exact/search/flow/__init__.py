"""The flow tree, which branches on who gets an item."""
