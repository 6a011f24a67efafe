"""A small working plugin of each kind, which `plugin new` copies."""
