"""From samples to a data set: labels, rest, the split and the scaling."""
