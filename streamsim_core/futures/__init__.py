"""Other futures: each takes a fit, and gives something that simulates like one."""
