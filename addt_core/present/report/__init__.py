"""The report: one document of plain blocks, written as PDF, HTML or Excel."""
