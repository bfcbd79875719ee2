"""The text formats of the scheduling literature: shops and projects."""
