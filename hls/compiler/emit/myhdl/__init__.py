"""The IR as MyHDL, in the forms that MyHDL's own converter gets right."""
