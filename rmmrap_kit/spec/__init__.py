"""From text to a validated `Spec`: TOML, catalogues, units and messages."""
