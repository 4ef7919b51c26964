"""Visibility: unit sizes inferred from reports and recruitment (McLaughlin and others 2024)."""
