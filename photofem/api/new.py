"""What `photofem new` needs. `photofem.template` gives the same case as an object."""

from photofem.kinds.registry import names as kind_names
from photofem.kinds.registry import template as template_text

__all__ = ["kind_names", "template_text"]
