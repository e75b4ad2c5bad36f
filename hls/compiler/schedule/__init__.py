"""In which cycle each operation of a kernel runs. A schedule is data, and a checker holds it to the rules."""
