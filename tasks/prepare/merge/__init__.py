"""One fleet from all the files, with each row once."""
