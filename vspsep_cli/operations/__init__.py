"""What each command does, a module each: its inputs, settings and outputs, and one call of its method.

The command line, the Python API and the report all run these. Help must not wait for NumPy, so each module imports its
method inside its function.
"""
