"""The round-broach paper, with its printed tables."""
