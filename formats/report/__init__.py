"""A result as one self-contained page. Importing this does not import matplotlib."""

from formats.report.page import CONTENT_SECURITY_POLICY, Report, render

__all__ = ["CONTENT_SECURITY_POLICY", "Report", "render"]
