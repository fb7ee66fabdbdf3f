"""One function for each command. It returns an answer, and writes nothing unless asked."""
