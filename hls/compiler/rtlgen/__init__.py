"""From a schedule to a circuit: datapaths, RAMs, shared units, the streams and their control."""
