"""Changing a loaded model and solving it again."""
