"""From a file as its author saved it to typed, validated rows."""
