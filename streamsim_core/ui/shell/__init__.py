"""What every page stands on: navigation, each visitor's state, and the shared cache."""
