"""The local page. It changes only logs/ and answers.toml, and shows what a run makes of them."""
