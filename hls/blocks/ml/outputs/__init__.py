"""Stages that follow any classifier with `predicted` and `scores`, and revise its predictions."""
