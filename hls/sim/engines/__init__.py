"""The simulators. Each engine is a module `<name>_engine` with `run(job)`."""
