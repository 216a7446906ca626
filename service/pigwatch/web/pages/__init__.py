"""The pages: the fleet at a glance, and each segment in depth."""

from pigwatch.web.pages.routes import router

__all__ = ["router"]
