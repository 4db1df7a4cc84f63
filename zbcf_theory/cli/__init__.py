"""The `zbcf` command. Internal: its flags and output are public, its modules are not."""
