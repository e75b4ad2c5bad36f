"""Models that were fitted with scikit-learn, as model files."""
