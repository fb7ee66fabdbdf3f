"""From a stress field to fringes, and from photographs back to stress."""
