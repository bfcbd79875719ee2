"""What all documents are made of: field types, faults, limits and JSON parsing."""
