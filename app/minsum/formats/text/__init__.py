"""Values as people write them: encodings, numbers, dates and lengths of time."""
