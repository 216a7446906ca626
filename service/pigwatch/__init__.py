"""Pigwatch: which gas pipeline segments need a pig, when, and how sure we are.

`pigwatch.hydraulics` is the public Python interface. The other packages are internal.
"""
