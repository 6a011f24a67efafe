"""The block diagram, as SVG: the report and the saved figure show the same drawing."""
