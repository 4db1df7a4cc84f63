"""One module for each command of `zbcf`."""
