"""What searches or proves. Solvers neither print nor touch files."""
