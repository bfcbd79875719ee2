"""The course of an `auto` solve: parts, the incumbent, and who gets time."""
