"""The text that earlier releases read from a file, where today's readers give a better one.

A decision's `start` may count the characters of that text, so these readers are part of a stored
format: they keep their faults, and never change. They serve only to move such decisions.
"""
