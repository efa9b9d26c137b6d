"""What the agencies' readers share: their declaration, finding a header, and making a record."""
