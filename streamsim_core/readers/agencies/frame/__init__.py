"""What the agencies' readers share: finding the header, and turning readings into a record."""
