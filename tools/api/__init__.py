"""The API reference, and the snapshot of all that a release promises: ``python -m tools.api`` writes both."""
