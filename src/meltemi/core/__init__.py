"""What every package shares: errors, units, air density, sectors, tasks and safe file writing.

Nothing heavy is imported here, so that the command line starts at once.
"""
