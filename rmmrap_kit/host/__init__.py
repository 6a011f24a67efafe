"""The plugin host: finding, checking and guarding plugins."""
