"""What a test does to a design, step by step. Every engine and bench follows the same plan."""
