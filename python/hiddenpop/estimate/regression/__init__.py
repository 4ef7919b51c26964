"""Regression: from columns to terms, a fitted model, and its table."""
