"""Lists whose length, bounds or identity the data decides. Each module adds a layer to the reader."""
