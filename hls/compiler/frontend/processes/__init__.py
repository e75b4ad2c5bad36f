"""The MyHDL front end: from an elaborated block to a module of the IR."""
