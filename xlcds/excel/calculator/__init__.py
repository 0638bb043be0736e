"""Recalculates workbooks through the worksheet functions, without Excel."""
