"""All use of MyHDL's private names. They are why its version is held below 0.12.

Whatever is patched here is patched only while hlsflow is at work, so a user's own MyHDL behaves as ever.
"""
