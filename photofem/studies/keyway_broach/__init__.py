"""The keyway-broach paper, with its printed tables."""
