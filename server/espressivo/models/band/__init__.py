"""The model for the parts of a band."""
