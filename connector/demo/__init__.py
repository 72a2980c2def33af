"""A month of simulated failures on a real network, told through offconn's own commands."""
