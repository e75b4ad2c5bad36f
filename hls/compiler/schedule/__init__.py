"""From a kernel's graph to a pipeline or a state machine that meets its clock."""
