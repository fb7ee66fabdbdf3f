"""From a stress field to the picture that a polariscope would show."""
