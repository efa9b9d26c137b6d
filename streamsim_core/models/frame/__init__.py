"""What the models share: settings, fitting, stepping, random streams and record uncertainty."""
