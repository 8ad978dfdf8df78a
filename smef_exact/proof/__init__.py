"""Proof trees, the certificate that carries them, and its checker."""
