"""The last step of every solve: taking needless waiting out of a plan, with no aim getting worse."""
