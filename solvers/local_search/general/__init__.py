"""The engine for any mix of rules and aims: one decoder that knows every rule, and searches built on it."""
