"""Stage 7: the results, validated and put in place."""
