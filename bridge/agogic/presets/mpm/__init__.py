"""Music Performance Markup, read into the same models as any preset."""

from agogic.presets.mpm.performance import load_mpm

__all__ = ["load_mpm"]
