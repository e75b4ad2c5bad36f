"""The beats that a host feeds to a design."""
