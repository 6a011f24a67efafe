"""Result files, terminal tables, figures and the report."""
