"""The support package of MyHDL's converter, which users' own VHDL may call."""

from myhdl.conversion._toVHDLPackage import _package, _shortversion

VHDL_PACKAGE_NAME, VHDL_PACKAGE = f"pck_myhdl_{_shortversion}", _package
