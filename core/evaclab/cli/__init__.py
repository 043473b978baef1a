"""The `evaclab` command."""
