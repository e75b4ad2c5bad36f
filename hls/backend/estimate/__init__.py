"""Resources and logic delay from Yosys: its flows, their netlists, and the counting and timing of those."""
