"""The example study: a made-up Aegean island, generated from a seed."""
