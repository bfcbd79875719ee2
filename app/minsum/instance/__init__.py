"""What users state: the instance, its validation, and its ids as indices."""
