"""The `smef` command: parsing and printing only. Commands import the library on use, to start quickly."""
