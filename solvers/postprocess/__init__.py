"""The last step of every solve: taking needless waiting out of a plan, with no objective getting worse."""
