"""What is measured, on a record and on traces alike."""
