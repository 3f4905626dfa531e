"""One small module a sub-command."""
