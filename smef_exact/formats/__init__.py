"""Any source becomes a table (`cells`), whose rows and columns get `roles`, from which `building` makes an instance."""
