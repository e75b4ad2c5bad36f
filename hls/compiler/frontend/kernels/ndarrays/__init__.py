"""NumPy on a kernel's data. Shapes are constant, and each operation is loops over elements."""
