"""What every section is built from: blocks, charts, names and wording."""
