"""The paper's claims, tested against proved optima."""
