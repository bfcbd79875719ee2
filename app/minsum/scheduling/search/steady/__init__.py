"""The search that trades moved jobs against the objective."""
