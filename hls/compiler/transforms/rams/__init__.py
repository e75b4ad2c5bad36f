"""Puts memories in the forms that vendors' tools map well, just before they are written."""
