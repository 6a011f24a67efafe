"""The plugin host: hooks, the registry, and the path from a `Spec` to a `Result`."""
