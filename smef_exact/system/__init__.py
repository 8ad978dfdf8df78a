"""The plumbing: errors, text, the clock, files, processes and notices."""
