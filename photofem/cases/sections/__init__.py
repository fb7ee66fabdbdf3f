"""The tables of a case file that several kinds share."""
